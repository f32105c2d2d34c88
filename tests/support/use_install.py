"""Uses an installed `tankroute` as a new user would. Arguments: the command, a scratch folder."""

import json
import re
import sys

from tests.support.installation import QUICK_DEMO, ROOT, Installation


def main(command, folder):
    with Installation(folder, command=[command]) as installed:
        sample = ROOT / "planning" / "samples" / "thailand-20.json"
        solved = installed.run("solve", sample, "--method", "two-phase")
        assert round(json.loads(solved.stdout)["km"], 1) == 3283.7

        installed.serve("start", "--demo", *QUICK_DEMO)
        visitor = installed.sign_in("admin")
        page = visitor.wait_for_end(visitor.submit_job(["Saraburi"])).text
        assert "3,275.7 km" in page
        assets = set(re.findall(r'"(/static/[^"#]+)', page + visitor.get("/admin/").text))
        assert len(assets) > 5
        for asset in assets:
            assert visitor.get(asset).status_code == 200, asset


if __name__ == "__main__":
    main(*sys.argv[1:])
