"""What an answer tells beside its result: what was assumed, and what somebody should look at."""

import re
from collections.abc import Iterable, Sequence
from enum import Enum
from typing import Any, Self

from pydantic import BaseModel, Field, model_validator

from pickface.runtime.errors import name_some


class Notice(BaseModel):
    """Something that was assumed, or that somebody should look at."""

    code: str = Field(description="What kind it is. Codes stay, where words may change.", examples=["large_order"])
    message: str = Field(description="The finding, and what to do in a request.", examples=["Assumed restock_cost 6."])
    field: str | None = Field(None, description="The field that it is about.", examples=["warehouse.items.demand"])
    skus: list[str] = Field([], description="All the items that it is about.", examples=[["A-100"]])
    finding: str = Field(
        description="The message without its advice, for a program that has its own words for what to do.",
        examples=["On hand is negative, so the face counts as empty: A-100."],
    )


class NoticeKind(Enum):
    """A member's name is its code. Its value is its finding, and perhaps its field and its advice."""

    def __init__(self, finding: str, field: str = "", advice: str = "") -> None:
        self.words = finding, field, advice

    def notice(self, skus: Sequence[str] = (), names: Sequence[str] = (), **figures: Any) -> Notice:
        """The finding ends in the first few names, or else skus. The figures fill the braces in the member's texts."""
        finding, field, advice = (each.format(**figures) for each in self.words)
        finding += f": {name_some(names or skus)}." if names or skus else "."
        message = f"{finding} {advice}." if advice else finding
        return Notice(code=self.name.lower(), message=message, field=field or None, skus=list(skus), finding=finding)


def in_weeks(words: str) -> str:
    """Words about days, for a site that is planned by the week."""
    words = re.sub(r"\btomorrow\b", "next week", re.sub(r"\btoday\b", "this week", words))
    return re.sub(r"\bday(s?)\b", r"week\1", words)


def distinct(notices: Iterable[Notice]) -> list[Notice]:
    return list({notice.message: notice for notice in notices}.values())


NOTICES: Any = Field([], description="What was assumed, and what somebody should look at.", examples=[[]])
WARNINGS: Any = Field([], description="The `message` of each notice.", examples=[[]])


class WithNotices(BaseModel):
    """For a model that ends in the fields `notices` and `warnings`. Give it the first, and the second follows."""

    @model_validator(mode="before")
    @classmethod
    def _fill_in_the_other(cls, given: Any) -> Any:
        """A record that was stored with only warnings gets notices of the code `other`."""
        if not isinstance(given, dict) or ("warnings" in given) == ("notices" in given):
            return given
        if "notices" in given:
            return given | {"warnings": [Notice.model_validate(each).message for each in given["notices"]]}
        return given | {"notices": [Notice(code="other", message=each, finding=each) for each in given["warnings"]]}

    def telling(self, notice: Notice) -> Self:
        """With one more."""
        notices = [*vars(self)["notices"], notice]
        return self.model_copy(update={"notices": notices, "warnings": [each.message for each in notices]})
