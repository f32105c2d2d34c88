import socket
import threading
from concurrent.futures import ThreadPoolExecutor

import requests
import waitress
from django.urls import reverse

from config.lanes import Lanes


def test_a_page_does_not_wait_behind_phones():
    has_begun, may_end, lanes = threading.Event(), threading.Event(), Lanes(threads=1)

    def application(environ, start_response):
        if environ["PATH_INFO"] != "/today/":
            has_begun.set()
            may_end.wait(60)
        start_response("200 OK", [])
        return [b""]

    def status(path):
        with requests.Session() as session:
            session.trust_env = False
            return session.get(f"http://127.0.0.1:{port}{path}", timeout=30).status_code

    server = waitress.create_server(application, listen="127.0.0.1:0", _dispatcher=lanes)
    port, sync = int(server.effective_port), reverse("driver-phone-sync", args=["token"])
    threading.Thread(target=server.run, daemon=True).start()
    with ThreadPoolExecutor(3) as pool:
        phones = [pool.submit(status, sync) for _ in range(3)]
        try:
            assert has_begun.wait(30)
            assert status("/today/") == 200
            assert not any(phone.done() for phone in phones)
            with socket.create_connection(("127.0.0.1", port), timeout=30) as stranger:
                stranger.sendall(b"nonsense\r\n\r\n")
                assert b" 400 " in stranger.recv(100)
        finally:
            may_end.set()
    assert [phone.result() for phone in phones] == [200] * 3
    server.trigger.pull_trigger(server.close)
    lanes.shutdown()
