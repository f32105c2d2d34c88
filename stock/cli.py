"""`tankroute propose` and `tankroute forecast`: a stock file in, with no database."""

import json
import sys
from collections import Counter
from collections.abc import Callable
from pathlib import Path

from planning.solver.files.command_files import (
    BAD_INPUT,
    Parser,
    UsageError,
    check_writable,
    read_json,
    write_text,
)
from planning.solver.model import wording
from planning.solver.model.errors import SolverError
from stock.files.forecasts import forecast_lines
from stock.files.proposals import problem_with, proposals_of
from stock.files.stock_file import parse_stock_file
from stock.proposing.stations import Urgency


def main(command: str, argv: list[str]) -> int:
    """Run the command on the arguments after its name, and return its exit status."""
    try:
        COMMANDS[command](argv)
    except SystemExit:  # --help
        return 0
    except (SolverError, UsageError) as error:
        print(f"tankroute {command}:", *str(error).splitlines(), file=sys.stderr)
        return BAD_INPUT
    return 0


def _propose(argv: list[str]) -> None:
    parser = _parser("propose", "Write a stock file's problem, with the day's orders added.")
    parser.add_argument("--out", metavar="PROBLEM.json", type=Path, help="default: standard output")
    arguments = parser.parse_args(argv)
    stock = parse_stock_file(read_json(arguments.stock, "stock file"))
    if arguments.out:
        check_writable(arguments.out, arguments.stock, "stock file")
    proposals = proposals_of(stock)
    text = json.dumps(problem_with(stock, proposals), indent=1, allow_nan=False) + "\n"
    write_text(text, arguments.out, "the problem")
    for each in proposals:
        name = wording.site(stock.problem, each.station)
        print(f"{each.urgency.words}: {name}. {each.reason}", file=sys.stderr)
    counts = Counter(each.urgency for each in proposals)
    shown = (f"{counts[each]:,} {each.words.lower()}" for each in Urgency if each < Urgency.NO_NEED)
    print(f"{wording.count(len(proposals), 'order')}: {', '.join(shown)}.", file=sys.stderr)


def _forecast(argv: list[str]) -> None:
    parser = _parser("forecast", "Print each tank's level and coming sales, a JSON object a line.")
    stock = parse_stock_file(read_json(parser.parse_args(argv).stock, "stock file"))
    lines = (json.dumps(line, allow_nan=False) + "\n" for line in forecast_lines(stock))
    write_text("".join(lines), None, "the forecasts")


def _parser(command: str, description: str) -> Parser:
    parser = Parser(prog=f"tankroute {command}", description=description)
    parser.add_argument("stock", metavar="STOCK.json", type=Path)
    return parser


COMMANDS: dict[str, Callable[[list[str]], None]] = {"propose": _propose, "forecast": _forecast}
