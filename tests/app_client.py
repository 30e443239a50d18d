"""A client that talks to the app without a browser."""

import http.client
import json
import re
from html import unescape
from html.parser import HTMLParser
from typing import NamedTuple
from urllib.parse import parse_qs, urlencode, urlsplit


class Answer(NamedTuple):
    status: int
    text: str
    headers: http.client.HTTPMessage


class Client:
    """Talks to the app as its pages do."""

    def __init__(self, link):
        self.link, self.address = link, urlsplit(link).netloc
        self.token = parse_qs(urlsplit(link).query)["token"][0]

    def ask(self, path, body=None, headers=(), **query):
        connection = http.client.HTTPConnection(self.address, timeout=120)
        try:
            target = f"/{path}?{urlencode({'token': self.token} | query, doseq=True)}"
            sent = json.dumps(body) if isinstance(body, dict) else body
            method = "GET" if body is None else "POST"
            connection.request(method, target, sent, {"Content-Type": "application/json", **dict(headers)})
            answer = connection.getresponse()
            return Answer(answer.status, answer.read().decode(errors="replace"), answer.headers)
        finally:
            connection.close()

    def page(self, path, **query):
        return unescape(self.ask(path, **query).text)

    def do(self, action, **fields):
        lists = {name: value if isinstance(value, list) else [value] for name, value in fields.items()}
        reply = json.loads(self.ask(f"do/{action}", lists).text)
        while "job" in reply:
            reply = json.loads(self.ask(f"jobs/{reply['job']}").text)
        return reply

    def goes_to(self, action, **fields):
        """The page that an action leads to, and its query."""
        reply = self.do(action, **fields)
        assert "go" in reply, reply
        link = urlsplit(reply["go"])
        return link.path.lstrip("/"), {key: texts[0] for key, texts in parse_qs(link.query).items() if key != "token"}

    def open(self, link):
        """The page at a link that the app gave."""
        parts = urlsplit(link)
        return Page(self, parts.path.lstrip("/"), parse_qs(parts.query))

    def upload(self, name, content):
        return self.ask("upload", content, {"Content-Type": "application/octet-stream"}, name=name)


class _Fields(HTMLParser):
    """The values that a browser would post, and the actions that the page runs when it loads."""

    def __init__(self, html):
        super().__init__()
        self.found, self._select, self.load = [], None, []
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        given = dict(attributes)
        self.load += given.get("data-load", "").split()
        if (
            tag == "input"
            and "name" in given
            and (given.get("type") not in ("checkbox", "radio") or "checked" in given)
        ):
            self.found.append([given["name"], given.get("value", "")])
        elif tag == "select":
            self._select = [given.get("name"), None]
            self.found.append(self._select)
        elif tag == "option" and self._select and (self._select[1] is None or "selected" in given):
            self._select[1] = given["value"]

    def handle_endtag(self, tag):
        self._select = None if tag == "select" else self._select


class Page:
    """A page's form, worked without a browser. It follows replies that lead elsewhere, and runs what a page loads."""

    _FORMS = ("understood", "editor")  # the parts that a reply draws again with their fields

    def __init__(self, client, path, query):
        self.client, self.path, self.html = client, path, client.ask(path, **query).text
        first = _Fields(self.html)
        self.parts, self.fields, self.reply = {}, {}, {}
        self._take(first)
        self._lasting = {
            name: each for name, each in self.fields.items() if name in ("file", "test", "then", "asks", "@draft")
        }
        for action in first.load:
            if action != "forecast" and self.path == path:
                self.press(action)

    def _take(self, parsed):
        for name, value in parsed.found:
            self.fields.setdefault(name, []).append(value or "")

    @property
    def text(self):
        return unescape(" ".join([self.html, *self.parts.values()]))

    def press(self, action, **changes):
        """Change these fields, and post the form. A name with a point or an @ is given in a dictionary."""
        self.fields |= {name: each if isinstance(each, list) else [each] for name, each in changes.items()}
        self.reply = self.client.do(action, **self.fields)
        self.fields |= {name: [value] for name, value in self.reply.get("fields", {}).items()}
        self.parts |= self.reply.get("swap", {})
        for html in (self.reply.get("swap", {}).get(name) for name in self._FORMS):
            if html:
                self.fields = dict(self._lasting) if self.path == "open" else {}
                self._take(_Fields(html))
        if "requests" in self.reply.get("swap", {}):
            self.fields["leave_out"] = [value for _, value in _Fields(self.parts["requests"]).found]
        if "go" in self.reply:
            vars(self).update(vars(self.client.open(self.reply["go"])))
        return self

    def change(self, action, **changes):
        """Write these fields into the saved test, and show its result."""
        self.press(f"keep-{action}", **changes)
        return self if self.reply.keys() & {"errors", "failure"} else self.press(action)

    def follow(self, words):
        """Go to the link that has these words."""
        link = re.search(rf'<a [^>]*href="([^"]*)"[^>]*>{re.escape(words)}</a>', self.text)[1]
        return self.client.open(link)

    @property
    def efficiency(self):
        found = re.search(r'id="efficiency"><b>([\d.]+)</b>', self.text)
        assert found, (self.path, self.reply.get("errors"), self.reply.get("failure"), self.parts.get("verdict"))
        return float(found[1])
