"""The command that prints a tenant's event feed."""

from ..v1.event_pb2 import Event, EventType
from ..v1.session_pb2 import Ending
from . import flags
from .flags import Commands, Options
from .screen import print_json, safe


def register(commands: Commands) -> None:
    events = flags.add_command(commands, "events", "print what happened, oldest first", _events)
    events.add_argument("--follow", action="store_true", help="go on, with each as it happens")
    events.add_argument(
        "--after", default="", metavar="CURSOR", help='start after this event, or from "now"'
    )


def _events(options: Options) -> None:
    with flags.connect(options) as client:
        for event in (client.watch_events if options.follow else client.events)(options.after):
            if options.json:
                print_json(event)
            else:
                print(safe(_line(event)), flush=True)


def _line(event: Event) -> str:
    kind = EventType.Name(event.type) if event.type in EventType.values() else str(event.type)
    ending = Ending.Name(event.ending) if event.ending in Ending.values()[1:] else ""
    detail = event.action or ending.removeprefix("ENDING_").lower().replace("_", " ")
    kind = kind.removeprefix("EVENT_TYPE_").lower()
    parts = [
        event.cursor,
        f"{event.time.ToDatetime():%Y-%m-%d %H:%M:%S}Z",
        f"{kind:8}",
        event.invitation or event.resource,
        detail if detail != kind else "",
        event.actor and f"by {event.actor}",
        *(f"{key}={value}" for key, value in sorted(event.labels.items())),
    ]
    return "  ".join(filter(None, parts))
