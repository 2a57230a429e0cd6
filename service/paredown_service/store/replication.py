"""Writes that count only once enough Redis replicas have them."""

import asyncio
from collections.abc import Sequence
from typing import Any

from redis import exceptions
from redis.asyncio import RedisCluster
from redis.asyncio.cluster import PipelineCommand

from .scripts import Script

_WAIT_MILLIS = 2000
_MOVE_PAUSES = (0.0, 0.05, 0.1, 0.2, 0.4)

# WAIT covers only its own connection's writes, so this makes one, after all that came before.
CONFIRM = Script("""#!lua flags=allow-oom
local found = ARGV[1] == '0' and redis.call('EXISTS', KEYS[1]) or
  #redis.call('XRANGE', KEYS[1], ARGV[1], ARGV[1])
redis.call('SET', KEYS[2], '', 'PX', 1)
return found
""")


class Unreplicated(exceptions.ResponseError):
    """The primary has the write, but too few replicas do."""


async def replicated(
    client: Any, replicas: int, script: Script, keys: Sequence[str], args: Sequence[Any]
) -> Any:
    commands = [
        ("EVAL", script.source, len(keys), *keys, *args),
        ("EVAL", CONFIRM.source, 2, keys[0], f"{keys[0]}:confirm", 0),
        ("WAIT", replicas, _WAIT_MILLIS),
    ]
    if isinstance(client, RedisCluster):
        replies = await _on_its_node(client, keys[0], commands)
    else:
        pipeline = client.pipeline(transaction=False)
        for command in commands:
            pipeline.execute_command(*command)
        replies = await pipeline.execute(raise_on_error=False)
    for reply in replies:
        if isinstance(reply, Exception):
            raise reply
    result, _, copies = replies
    if copies < replicas:
        raise Unreplicated(f"only {copies} of {replicas} Redis replicas confirm them")
    return result


async def _on_its_node(client: Any, key: str, commands: Sequence[Sequence[Any]]) -> list[Any]:
    """Over one connection. A cluster's pipeline would retry WAIT apart from the write."""
    for pause in _MOVE_PAUSES:
        await asyncio.sleep(pause)
        # A read first, which follows a slot that has moved or a primary that has changed.
        await client.exists(key)
        batch: list[Any] = [PipelineCommand(n, *command) for n, command in enumerate(commands)]
        await client.get_node_from_key(key).execute_pipeline(batch)
        if not isinstance(batch[0].result, exceptions.AskError | exceptions.TryAgainError):
            break
    return [command.result for command in batch]
