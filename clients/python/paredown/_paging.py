"""One pass over a paged list, which asks for no more rows than are wanted."""

from typing import Any, TypeVar

from google.protobuf.message import Message

from .errors import ParedownError

Page = TypeVar("Page", bound=Message)


class Reading:
    """`rows` names the pages' repeated field."""

    def __init__(self, request: Any, rows: str, limit: int | None, largest_page: int) -> None:
        if limit is not None and limit < 1:
            raise ParedownError(
                f"The limit must be 1 or more, not {limit}.", reason="FIELD_INVALID"
            )
        request.page_size = min(limit or largest_page, largest_page)
        self.request, self._rows, self._left = request, rows, limit

    def trimmed(self, page: Page) -> Page:
        if self._left is not None:
            rows = getattr(page, self._rows)
            del rows[self._left :]
            self._left -= len(rows)
            if not self._left:
                page.ClearField("next_page_token")
        return page
