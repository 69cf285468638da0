"""Who `flowctl ui` lets in. Every request goes to the server that the test has started."""

import http.client
from urllib.parse import urlsplit

import pytest

from flowctl.fleet.stations import Station
from flowctl.ui.server import Server
from host_tests.support.browser import served

NAME = "North gate"


@pytest.fixture(scope="module")
def card(tmp_path_factory):
    station = Station(tmp_path_factory.mktemp("guard") / "stations" / "north", NAME)
    station.save()
    return station.folder / "station.json"


@pytest.fixture(scope="module")
def address(card):
    with served(card.parents[2]) as printed:
        yield urlsplit(printed)


@pytest.fixture(scope="module")
def cookie(address):
    return {"Cookie": ask(address, f"/?{address.query}")[0].headers["Set-Cookie"].partition(";")[0]}


def ask(address, path, headers=None, method="GET"):
    connection = http.client.HTTPConnection(address.netloc, timeout=120)
    try:
        connection.request(method, path, headers=headers or {})
        response = connection.getresponse()
        return response, response.read().decode()
    finally:
        connection.close()


def test_the_printed_address_lets_in_and_leaves_a_cookie_that_scripts_cannot_read(address, cookie):
    response, page = ask(address, f"/?{address.query}")
    assert NAME in page
    assert {"HttpOnly", "SameSite=Strict"} <= set(response.headers["Set-Cookie"].split("; "))
    assert "default-src 'self'" in response.headers["Content-Security-Policy"]
    assert NAME in ask(address, "/", cookie | {"Origin": f"http://{address.netloc}"})[1]


@pytest.mark.parametrize(
    "path", ["/", "/?token=", "/?token=guess", "/?token=%D1%8F", "/static/app.js", "/no-such-page"]
)
def test_without_the_token_nothing_is_shown(address, path):
    response, page = ask(address, path)
    assert response.status == 403 and NAME not in page
    assert "Set-Cookie" not in response.headers


@pytest.mark.parametrize(
    "header",
    [
        {"Host": "elsewhere.invalid:{port}"},
        {"Host": "127.0.0.1.elsewhere.invalid:{port}"},
        {"Origin": "http://elsewhere.invalid"},
        {"Origin": "http://127.0.0.1"},
        {"Origin": "null"},
        {"Sec-Fetch-Site": "same-site"},
    ],
)
def test_another_site_is_refused_though_the_browser_sends_the_cookie(address, cookie, card, header):
    headers = cookie | {name: text.format(port=address.port) for name, text in header.items()}
    assert ask(address, "/", headers)[0].status == 403
    assert ask(address, "/stations/north/forget", headers, "POST")[0].status == 403
    assert card.exists()


def test_a_link_changes_nothing(address, cookie, card):
    assert ask(address, "/stations/north/forget", cookie)[0].status == 405
    assert card.exists()


@pytest.mark.parametrize(
    "path",
    [
        "/manual/../README.md",
        "/manual/%2e%2e/pyproject.toml",
        "/stations/north/reports/..%2Fstation.json",
    ],
)
def test_a_file_outside_the_manual_and_the_reports_is_not_served(address, cookie, path):
    assert ask(address, path, cookie)[0].status == 404


@pytest.mark.parametrize(
    "back", ["//elsewhere.invalid", "/%5Celsewhere.invalid", "http://x.invalid"]
)
def test_choosing_a_language_leads_only_to_these_pages(address, cookie, back):
    assert ask(address, f"/language/ru?back={back}", cookie)[0].headers["Location"] == "/"


def test_it_listens_on_loopback_only_with_a_new_token_each_time(tmp_path, address):
    with Server(tmp_path) as server:
        assert server._http.socket.getsockname()[0] == "127.0.0.1"
        token = urlsplit(server.address).query
        assert token != address.query and len(token) > len("token=") + 30
