"""What the routes take. Each edit knows the step of a `Draft` that it stands for."""

from typing import Annotated, Literal

from pydantic import Base64Bytes, BaseModel, ConfigDict, Field

from patchtour.planning.desk.edits import Draft
from patchtour.planning.desk.searching import LONGEST_SEARCH


class Body(BaseModel):
    model_config = ConfigDict(extra="forbid", str_max_length=10_000)


class StepBody(Body):
    version: int = Field(description="That of the board as the caller last saw it.")


class Upload(Body):
    name: str = Field(description="It is only shown, and is never used as a path.")
    content: Base64Bytes


class FilesBody(StepBody):
    files: list[Upload]


class OptionsBody(StepBody):
    options: dict[str, list[str]] = Field(description="As they would be typed. An empty list takes one away.")


class CorrectionBody(StepBody):
    kind: Literal["column", "sheet"]
    name: str
    choice: str


class RolesBody(StepBody):
    roles: list[str]


class SearchBody(StepBody):
    time_limit: float = Field(10, ge=0, le=LONGEST_SEARCH)


class MoveOrder(Body):
    edit: Literal["move"]
    order: str
    line: str
    position: int = Field(ge=0, le=10**9, description="How many of the line's other orders come before it.")

    def __call__(self, draft: Draft) -> str:
        return draft.move(self.order, self.line, self.position)


class MarkOrder(Body):
    edit: Literal["lock", "unlock", "running", "done", "reopen", "remove"]
    order: str
    remaining: str = ""

    def __call__(self, draft: Draft) -> str:
        if self.edit == "running":
            return draft.mark_running(self.order, self.remaining)
        steps = {
            "lock": draft.lock,
            "unlock": draft.unlock,
            "done": draft.mark_done,
            "reopen": draft.reopen,
            "remove": draft.remove_order,
        }
        return steps[self.edit](self.order)


class SaveOrder(Body):
    edit: Literal["order"]
    order: str | None = Field(description="Null adds a new one.")
    fields: dict[str, str] = Field(description="By the labels of /api/order-form.")

    def __call__(self, draft: Draft) -> str:
        return draft.save_order(self.order, self.fields)


class AddPeriod(Body):
    edit: Literal["downtime", "overtime"]
    line: str
    begin: str
    end: str
    reason: str = ""

    def __call__(self, draft: Draft) -> str:
        return draft.add_period(self.edit, self.line, self.begin, self.end, self.reason)


class RemovePeriod(Body):
    edit: Literal["remove-period"]
    kind: Literal["downtime", "overtime"]
    index: int

    def __call__(self, draft: Draft) -> str:
        return draft.remove_period(self.kind, self.index)


class ChangeSettings(Body):
    edit: Literal["settings"]
    settings: dict[str, list[str]]
    now_running: dict[str, str] = Field({}, description="By line, the product that it is set up for.")

    def __call__(self, draft: Draft) -> str:
        draft.set_up(self.now_running)
        return draft.change_settings(self.settings)


class EditBody(StepBody):
    change: Annotated[
        MoveOrder | MarkOrder | SaveOrder | AddPeriod | RemovePeriod | ChangeSettings,
        Field(discriminator="edit"),
    ]


class RemedyBody(SearchBody):
    remedy: int = Field(ge=0, description="Its place among the plan's remedies.")
