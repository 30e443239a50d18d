"""A client that talks to the app without a browser."""

import http.client
import json
from html import unescape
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

    def upload(self, name, content):
        return self.ask("upload", content, {"Content-Type": "application/octet-stream"}, name=name)
