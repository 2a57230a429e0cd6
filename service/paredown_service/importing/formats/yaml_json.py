"""YAML and JSON as trees of plain text, within limits.

Scalars stay text until a field says what they are, so that a strategy called `no` or `007` keeps
its name.
"""

import json
from dataclasses import dataclass
from typing import Any

import yaml

from ...errors import Invalid, quoted
from .. import limits
from ..faults import malformed


@dataclass(slots=True)
class Node:
    content: "str | list[Node] | dict[str, Node] | None"
    # From 1; zero if unknown.
    line: int = 0
    # How many values it holds, with aliases expanded.
    size: int = 1
    depth: int = 0


def _too_deep() -> Invalid:
    return limits.too_large("The file is nested too deeply", f"{limits.MODEL_DEPTH} levels")


def _check_size(size: int) -> None:
    if size > limits.MODEL_VALUES:
        raise limits.too_large(
            "The model has too many values, with its aliases expanded",
            f"{limits.MODEL_VALUES:,}. Put the outcomes in a table beside it",
        )


def read_yaml(text: str) -> Node:
    loader = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
    anchors: dict[str, Node] = {}
    # Each open collection, with its children so far; a mapping's alternate keys and values.
    open_nodes: list[tuple[Any, list[Node]]] = [(None, [])]
    total = 0
    try:
        for event in yaml.parse(text, loader):
            line = event.start_mark.line + 1 if event.start_mark else 0
            if isinstance(event, yaml.CollectionStartEvent):
                open_nodes.append((event, []))
                if len(open_nodes) > limits.MODEL_DEPTH:
                    raise _too_deep()
                continue
            if isinstance(event, yaml.AliasEvent):
                if event.anchor not in anchors:
                    raise malformed(f"the alias {quoted(str(event.anchor))} has no anchor.", line)
                node = anchors[str(event.anchor)]
                total += node.size - 1
            elif isinstance(event, yaml.ScalarEvent):
                is_null = not event.style and event.value in ("", "~", "null")
                node = Node(None if is_null else event.value, line)
            elif isinstance(event, yaml.CollectionEndEvent):
                event, children = open_nodes.pop()
                node = _collection(event, children)
            else:
                continue
            total += 1
            _check_size(total)
            if event.anchor:
                anchors[event.anchor] = node
            open_nodes[-1][1].append(node)
    except yaml.MarkedYAMLError as error:
        if "nesting depth" in str(error.problem):
            raise _too_deep() from None
        line = error.problem_mark.line + 1 if error.problem_mark else 0
        near = "".join(text.splitlines()[max(line - 2, 0) : line])
        hint = " YAML is indented with spaces, not tabs." if "\t" in near else ""
        hint += " There is a no-break space near here; type a plain one." if "\xa0" in near else ""
        raise malformed(f"this is not valid YAML ({error.problem}).{hint}", line) from None
    except yaml.YAMLError as error:
        raise malformed(f"This is not valid YAML: {str(error).splitlines()[0]}.") from None
    documents = [node for node in open_nodes[0][1] if node.content is not None]
    if len(documents) != 1:
        raise malformed(f"A model file holds one YAML document, and this has {len(documents)}.")
    return documents[0]


def _collection(start: Any, children: list[Node]) -> Node:
    size = 1 + sum(child.size for child in children)
    depth = 1 + max((child.depth for child in children), default=0)
    if depth > limits.MODEL_DEPTH:
        raise _too_deep()
    line = start.start_mark.line + 1
    if isinstance(start, yaml.SequenceStartEvent):
        return Node(children, line, size, depth)
    own: dict[str, Node] = {}
    merged: dict[str, Node] = {}
    for key, value in zip(children[::2], children[1::2], strict=True):
        if not isinstance(key.content, str):
            raise malformed("a key must be plain text.", key.line)
        if key.content == "<<":
            for source in value.content if isinstance(value.content, list) else [value]:
                if not isinstance(source.content, dict):
                    raise malformed("<< merges mappings only.", key.line)
                merged = source.content | merged
        elif key.content in own:
            raise malformed(f"the key {quoted(key.content)} is given twice.", key.line)
        else:
            own[key.content] = Node(value.content, key.line, value.size, value.depth)
    return Node(merged | own, line, size, depth)


def parse_json(text: str, *, numbers_as_text: bool, first_line: int = 1) -> Any:
    number = str if numbers_as_text else None
    try:
        return json.loads(
            text,
            object_pairs_hook=_without_repeats,
            parse_float=number,
            parse_int=number,
            parse_constant=str,
        )
    except json.JSONDecodeError as error:
        message = f"this is not valid JSON ({error.msg}, at column {error.colno})."
        raise malformed(message, error.lineno + first_line - 1) from None
    except RecursionError:
        raise _too_deep() from None
    except ValueError:
        raise malformed("The JSON holds a number with too many digits.") from None


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    mapping = dict(pairs)
    if len(mapping) < len(pairs):
        seen: set[str] = set()
        for key, _ in pairs:
            if key in seen:
                raise malformed(f"The key {quoted(key)} is given twice in one JSON object.")
            seen.add(key)
    return mapping


def read_json(text: str) -> Node:
    _check_size(text.count(","))
    return _node(parse_json(text, numbers_as_text=True), 0)


def _node(value: Any, depth: int) -> Node:
    if depth > limits.MODEL_DEPTH:
        raise _too_deep()
    if isinstance(value, dict):
        return Node({whole(key): _node(item, depth + 1) for key, item in value.items()})
    if isinstance(value, list):
        return Node([_node(item, depth + 1) for item in value])
    if isinstance(value, bool):
        return Node(str(value).lower())
    return Node(value and whole(value))


def whole(text: str) -> str:
    """JSON can spell half of a surrogate pair, which is no character."""
    try:
        text.encode()
    except UnicodeEncodeError:
        raise malformed(f"The text {quoted(text)} holds half of a Unicode escape pair.") from None
    return text
