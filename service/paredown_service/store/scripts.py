"""Lua scripts that check their rights before they write, since Redis does not roll back."""

import re
from hashlib import sha1

# Every command that the store gives on its keys, with the fewest arguments that it takes.
COMMANDS = {
    **dict.fromkeys(["TIME"], 0),
    **dict.fromkeys(["DEL", "EXISTS", "GET", "HGETALL", "HLEN", "PERSIST", "PEXPIRETIME"], 1),
    **dict.fromkeys(["SCAN", "TTL", "UNLINK", "XLEN", "ZCARD"], 1),
    **dict.fromkeys(["EXPIRE", "HDEL", "HEXISTS", "HGET", "HMGET", "PEXPIREAT", "PUBLISH"], 2),
    **dict.fromkeys(["RENAME", "SET", "XDEL", "ZREM", "ZSCORE"], 2),
    **dict.fromkeys(["HINCRBY", "HSET", "XRANGE", "XREVRANGE", "XTRIM", "ZADD", "ZRANGE"], 3),
    **dict.fromkeys(["ZRANGEBYSCORE", "ZREVRANGEBYSCORE"], 3),
    **dict.fromkeys(["XADD"], 4),
}

_CALL = re.compile(r"""redis\.p?call\(\s*(?:['"](\w+)['"])?""")


class Script:
    """`source` starts with a `#!lua` line, and names each command that it calls in quotes."""

    def __init__(self, source: str) -> None:
        shebang, _, body = source.partition("\n")
        called = sorted({name.upper() for name in _CALL.findall(body)})
        if unknown := [name for name in called if name not in COMMANDS]:
            raise ValueError(f"Add {unknown} to COMMANDS, and to the ACL in docs/storage.md.")
        self.source = "\n".join([shebang, *map(_guard, called), body])
        self.digest = sha1(self.source.encode(), usedforsecurity=False).hexdigest()


def may_call(command: str, arguments: int, key: str) -> str:
    """A Lua condition. `key` is an expression, and stands in for every argument."""
    return f"redis.acl_check_cmd('{command}'{f', {key}' * arguments})"


def _guard(command: str) -> str:
    # Redis has checked the declared keys by now, but not the channels that are named after them.
    keys = "#KEYS" if command == "PUBLISH" else "1"
    return (
        f"for n = 1, {keys} do if not {may_call(command, COMMANDS[command], 'KEYS[n]')} then "
        f"return redis.error_reply('NOPERM {command} is not allowed') end end"
    )
