"""Adds the route to each statement, as sqlcommenter does. Races are found without it too."""

from collections.abc import Callable
from typing import Any

from django.db import connection
from django.http import HttpRequest, HttpResponse

View = Callable[[HttpRequest], HttpResponse]


def comment_on_sql(get_response: View) -> View:
    def respond(request: HttpRequest) -> HttpResponse:
        def add_comment(execute: Callable[..., Any], sql: str, *rest: Any) -> Any:
            return execute(f"{sql} /*route='{request.resolver_match.url_name}'*/", *rest)

        with connection.execute_wrapper(add_comment):
            return get_response(request)

    return respond
