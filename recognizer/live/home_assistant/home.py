"""All that a Home Assistant has to say about speech: its names and its sentence triggers."""

import unicodedata
from collections.abc import Iterable, Mapping
from typing import Any, Protocol

from msgspec import Struct

from recognizer.live.home_assistant.errors import HomeAssistantError

# After any of these, the home may have changed.
EVENTS = (
    "entity_registry_updated",
    "device_registry_updated",
    "area_registry_updated",
    "floor_registry_updated",
    "automation_reloaded",
)

_ASSISTANT = "conversation"


class Entity(Struct, frozen=True, order=True):
    """An exposed entity, under one of its names."""

    name: str
    domain: str
    device_class: str = ""


class Home(Struct, frozen=True):
    """A home at one moment. Each part is sorted, so that only a real change makes it differ."""

    entities: tuple[Entity, ...] = ()
    areas: tuple[str, ...] = ()
    floors: tuple[str, ...] = ()
    triggers: tuple[str, ...] = ()


class Api(Protocol):
    """What answers the commands of the websocket API."""

    def ask(self, command: str, otherwise: Any = None, **fields: Any) -> Any:
        """A command's result."""


def read_home(api: Api) -> Home:
    """Ask for the home. Raises HomeAssistantError."""
    try:
        if api.ask("get_config").get("state", "RUNNING") != "RUNNING":
            raise HomeAssistantError("it is starting or stopping, and may lack some names")
        triggers = api.ask("conversation/sentences/list", otherwise={}).get("trigger_sentences")
        return Home(
            _entities(api),
            _places(api.ask("config/area_registry/list")),
            _places(api.ask("config/floor_registry/list", otherwise=[])),
            _texts(triggers or ()),
        )
    except (AttributeError, KeyError, TypeError):
        raise HomeAssistantError("its answers are not of the expected form") from None


def _entities(api: Api) -> tuple[Entity, ...]:
    """As in Home Assistant's own matcher, only an entity that has a state counts."""
    settings = api.ask("homeassistant/expose_entity/list")["exposed_entities"]
    states = {
        state["entity_id"]: state.get("attributes") or {}
        for state in api.ask("get_states")
        if (settings.get(state["entity_id"]) or {}).get(_ASSISTANT)
    }
    registry = api.ask("config/entity_registry/get_entries", entity_ids=list(states))
    entities = set()
    for entity_id, attributes in states.items():
        domain, _, object_id = entity_id.partition(".")
        own = attributes.get("friendly_name") or object_id.replace("_", " ")
        aliases = (registry.get(entity_id) or {}).get("aliases") or ()
        device_class = "".join(_texts([attributes.get("device_class")]))
        entities |= {Entity(name, domain, device_class) for name in _texts([str(own), *aliases])}
    return tuple(sorted(entities))


def _places(registry: Iterable[Mapping[str, Any]]) -> tuple[str, ...]:
    return _texts(name for it in registry for name in (it.get("name"), *(it.get("aliases") or ())))


def _texts(values: Iterable[object]) -> tuple[str, ...]:
    """The distinct texts among these, each on one line and with no control character."""

    def cleaned(text: str) -> str:
        kept = (" " if unicodedata.category(each) in ("Cc", "Cs") else each for each in text)
        return unicodedata.normalize("NFC", " ".join("".join(kept).split()))

    return tuple(sorted({cleaned(each) for each in values if isinstance(each, str)} - {""}))
