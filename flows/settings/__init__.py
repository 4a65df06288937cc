"""Settings, from `EVENTRISK_*` variables and then `eventrisk.toml` in the home folder."""

import os
import re
import tomllib
from contextlib import suppress
from difflib import get_close_matches
from pathlib import Path
from typing import TYPE_CHECKING, Any

from pydantic import (
    Field,
    SecretStr,
    ValidationError,
)
from pydantic_settings import BaseSettings, PydanticBaseSettingsSource, SettingsConfigDict, SettingsError

from flows.home import home_folder
from flows.settings.calendar import CalendarOptions
from flows.settings.fields import Addresses, Names, Positive
from flows.settings.model import ModelSettings
from flows.settings.policy import PolicySettings
from warehouse.database import Warehouse
from warehouse.errors import InputError

if TYPE_CHECKING:
    from warehouse.download import Downloads

FILE = "eventrisk.toml"
PATHS = ("feed", "vaccinations", "calendar", "signals")
SCORING = {*PolicySettings.model_fields, *ModelSettings.model_fields}


class Settings(BaseSettings, PolicySettings, ModelSettings):
    """`docs/settings.md` describes each. Anything that can hold credentials is a secret."""

    model_config = SettingsConfigDict(env_prefix="EVENTRISK_", env_ignore_empty=True, env_nested_delimiter="__")

    home: Path = Path()
    feed: SecretStr | None = None
    vaccinations: SecretStr | None = None
    sources: str | None = None
    skip_sources: Names = []
    source_addresses: dict[str, SecretStr] = {}
    signals: Addresses = []
    calendar: SecretStr | None = None
    calendar_options: CalendarOptions = CalendarOptions()
    notify: Addresses = []
    heartbeat: SecretStr | None = None
    run_limit_minutes: float = Field(120, gt=0, le=10_000)
    cron: str = "30 7 * * *"
    timezone: str = "UTC"
    port: int = Field(4200, ge=1, le=65535)
    history_days: int = Field(400, ge=1, le=100_000)
    unhealthy_after_hours: Positive = 36
    lock_wait_seconds: float = Field(60, ge=0)
    download_timeout_seconds: Positive = 60
    download_retries: int = Field(3, ge=0, le=10)
    least_feed_history: float = Field(0.8, ge=0, le=1)
    dask_scheduler: str | None = None

    @classmethod
    def settings_customise_sources(
        cls, settings_cls: type[BaseSettings], *_: PydanticBaseSettingsSource, **sources: PydanticBaseSettingsSource
    ) -> tuple[PydanticBaseSettingsSource, ...]:
        return sources["env_settings"], sources["init_settings"]

    def warehouse(self) -> Warehouse:
        return Warehouse(self.home, self.lock_wait_seconds)

    def downloads(self) -> "Downloads":
        from warehouse.download import Downloads

        return Downloads(self.home / "downloads", self.download_timeout_seconds, self.download_retries)

    def scoring_json(self) -> str:
        return self.model_dump_json(include=SCORING, exclude_none=True)


def load_settings(home: str | os.PathLike[str] | None = None) -> Settings:
    home = home_folder(home)
    try:
        written: dict[str, Any] = tomllib.loads((home / FILE).read_text(encoding="utf-8-sig"))
    except FileNotFoundError:
        written = {}
    except (OSError, ValueError) as error:
        raise InputError(f"{home / FILE} cannot be read: {error}. Correct it and try again.") from None
    if unknown := [name for name in written if name not in Settings.model_fields or name == "home"]:
        close = get_close_matches(unknown[0], Settings.model_fields.keys() - {"home"}, 1)
        step = f"Did you mean {close[0]}?" if close else "Remove it."
        raise InputError(f"{home / FILE} has an unknown setting, {unknown[0]}. {step}")
    written |= {name: _beside(home, written[name]) for name in PATHS if name in written}
    if written.get("sources", "auto") not in ("auto", "none"):
        written["sources"] = _beside(home, written["sources"])
    try:
        return Settings(**written).model_copy(update={"home": home})
    except ValidationError as error:
        # Pydantic's own text would show the value, which can be a credential.
        faults = "; ".join(
            f"{'.'.join(map(str, fault['loc']))}: {fault['msg'].removeprefix('Value error, ')}".lstrip(": ")
            for fault in error.errors()
        )
    except SettingsError as error:
        faults = str(error)
    raise InputError(f"A setting is wrong ({faults}). Correct it in {home / FILE} or its EVENTRISK_ variable.")


def salvaged_settings(home: str | os.PathLike[str] | None) -> Settings:
    """Only the global destinations, from settings that cannot be loaded whole."""
    home, notify = home_folder(home), os.environ.get("EVENTRISK_NOTIFY")
    with suppress(OSError, ValueError):
        text = (home / FILE).read_text(encoding="utf-8-sig", errors="replace")
        if not notify and (line := re.search(r"""^notify\s*=\s*(\[.*?\]|".*?"|'.*?')""", text, re.M | re.S)):
            notify = tomllib.loads(line[0])["notify"]
    urls = notify.split() if isinstance(notify, str) else notify or []
    return Settings.model_construct(home=home, notify=[SecretStr(str(url)) for url in urls])


def revealed(secret: SecretStr | None) -> str | None:
    return secret.get_secret_value() if secret else None


def _beside(home: Path, source: object) -> object:
    """A relative path in the settings file starts from the file's folder."""
    if isinstance(source, list):
        return [_beside(home, one) for one in source]
    return str(home / Path(source).expanduser()) if isinstance(source, str) and "://" not in source else source
