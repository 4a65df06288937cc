"""The kinds of value that settings share."""

from typing import Annotated

from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    SecretStr,
)
from pydantic_settings import NoDecode

_SPLIT = BeforeValidator(lambda given: given.split() if isinstance(given, str) else given)
Addresses = Annotated[list[SecretStr], NoDecode, _SPLIT]
Names = Annotated[list[str], NoDecode, _SPLIT]
Positive = Annotated[float, Field(gt=0)]
Factor = Annotated[float, Field(gt=1)]
Share = Annotated[float, Field(gt=0, lt=1)]


class Section(BaseModel):
    model_config = ConfigDict(extra="forbid", allow_inf_nan=False)
