"""How the routes answer, and how they refuse."""

from aiohttp import web

from acbridge.text import to_json


def json_answer(value: object, status: int = 200) -> web.Response:
    response = web.Response(body=to_json(value), status=status, content_type="application/json")
    if (response.content_length or 0) > 2048:
        response.enable_compression()
    return response


def refusal(status: int, code: str, message: str) -> web.Response:
    return json_answer({"error": {"code": code, "message": message}}, status)


class Refused(Exception):
    """Ends a request with a refusal."""

    def __init__(self, status: int, code: str, message: str) -> None:
        super().__init__(message)
        self.response = refusal(status, code, message)
