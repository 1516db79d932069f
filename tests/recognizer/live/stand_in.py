"""A stand-in for Home Assistant on loopback: the commands that the server uses, and its matcher."""

import contextlib
import functools
import json
import threading

import hassil
from hassil.util import merge_dict
from home_assistant_intents import get_intents
from websockets.exceptions import ConnectionClosed
from websockets.sync.server import serve

TOKEN = "a-token-for-the-stand-in"


class StandIn:
    """`entities` maps each id to its friendly name and then its aliases."""

    def __init__(self, entities, areas=(), floors=(), triggers=(), hidden=()):
        self.entities, self.hidden = dict(entities), set(hidden)
        self.areas, self.floors, self.triggers = list(areas), list(floors), list(triggers)
        self.state, self.port, self.is_admin = "RUNNING", 0, True
        self.redirect = None
        self._subscriptions, self._connections = [], []

    @property
    def url(self):
        return f"http://127.0.0.1:{self.port}"

    @contextlib.contextmanager
    def running(self):
        """Each time on the same port."""
        with serve(
            self._converse, "127.0.0.1", self.port, process_request=self._redirected
        ) as server:
            self.port = server.socket.getsockname()[1]
            thread = threading.Thread(target=server.serve_forever)
            thread.start()
            try:
                yield self
            finally:
                server.shutdown()
                for connection in self._connections:
                    connection.close()
                thread.join()

    def fire(self, event):
        for connection, number, wanted in self._subscriptions:
            if wanted == event:
                with contextlib.suppress(ConnectionClosed):
                    connection.send(json.dumps({"id": number, "type": "event", "event": {}}))

    def match(self, text, custom=None):
        """The intent and slots that the full set of sentences finds, for a satellite in an area."""
        triggers = {
            "Trigger": {"data": [{"sentences": [it for it in self.triggers if "{" not in it]}]}
        }
        if hassil.recognize(
            text, hassil.Intents.from_dict({"language": "en", "intents": triggers})
        ):
            return "Trigger", {}
        found = hassil.recognize_best(
            text,
            _intents(json.dumps(custom or {})),
            slot_lists=_slot_lists(json.dumps([self._names(), self.areas, self.floors])),
            intent_context={"area": "here"},
            best_slot_name="name",
        )
        return found and (found.intent.name, {k: it.value for k, it in found.entities.items()})

    def _names(self):
        return [
            (name, name, {"domain": entity.partition(".")[0]})
            for entity, names in self.entities.items()
            for name in names
            if name and entity not in self.hidden
        ]

    def _redirected(self, connection, _):
        if self.redirect is None:
            return None
        response = connection.respond(302, "")
        response.headers["Location"] = self.redirect
        return response

    def _converse(self, connection):
        self._connections.append(connection)
        with contextlib.suppress(ConnectionClosed):
            connection.send(json.dumps({"type": "auth_required"}))
            token = json.loads(connection.recv())["access_token"]
            if token != TOKEN or connection.request.path != "/api/websocket":
                connection.send(json.dumps({"type": "auth_invalid", "message": f"not {token}"}))
                return
            connection.send(json.dumps({"type": "auth_ok"}))
            for request in map(json.loads, connection):
                reply = {"success": True, "result": self.result(request, connection)}
                if not self.is_admin and "expose" in request["type"]:
                    reply = {"success": False, "error": {"code": "unauthorized"}}
                connection.send(json.dumps({"id": request["id"], "type": "result", **reply}))

    def result(self, request, connection=None):
        """What it answers to a command."""
        entities = dict(self.entities)
        match request["type"]:
            case "subscribe_events":
                self._subscriptions.append((connection, request["id"], request["event_type"]))
            case "get_config":
                return {"state": self.state}
            case "homeassistant/expose_entity/list":
                exposed = {it: {"conversation": it not in self.hidden} for it in entities}
                return {"exposed_entities": exposed}
            case "get_states":
                return [
                    {"entity_id": entity, "attributes": {"friendly_name": names[0]}}
                    for entity, names in entities.items()
                ]
            case "config/entity_registry/get_entries":
                aliases = {it: entities[it][1:] for it in request["entity_ids"]}
                return {it: {"aliases": each} if each else None for it, each in aliases.items()}
            case "config/area_registry/list":
                return [{"name": name, "aliases": aliases} for name, *aliases in self.areas]
            case "config/floor_registry/list":
                return [{"name": name, "aliases": aliases} for name, *aliases in self.floors]
            case "conversation/sentences/list":
                return {"trigger_sentences": self.triggers}
        return None


@functools.cache
def _intents(custom):
    merge_dict(data := get_intents("en"), json.loads(custom))
    return hassil.Intents.from_dict(data)


@functools.cache
def _slot_lists(home):
    names, *places = json.loads(home)
    areas, floors = ([(name, name) for each in place for name in each] for place in places)
    lists = {"name": names, "area": areas, "floor": floors}
    return {
        key: hassil.TextSlotList.from_tuples(each, allow_template=False)
        for key, each in lists.items()
    }
