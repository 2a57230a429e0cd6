"""The least that a Redis user must be allowed, and a check of it."""

from redis.exceptions import NoPermissionError

from ..errors import Unavailable
from .connection import FAILURES, Connection
from .scripts import COMMANDS, may_call

_KEYS, _CHANNELS = "~paredown:*", "&paredown:*"
_ALWAYS = COMMANDS | {"PING": 0, "SUBSCRIBE": 1, "UNSUBSCRIBE": 0}


async def check_rights(connection: Connection) -> None:
    """Fail, naming what is missing as `ACL SETUSER` takes it."""
    missing: set[str] = set()
    try:
        # Each node of a cluster has users of its own.
        for key in connection.probe_keys():
            missing |= await _missing(connection, key)
    except FAILURES as error:
        raise Unavailable("STORE_UNAVAILABLE", f"Cannot use Redis: {error}") from error
    if missing:
        message = (
            f"The Redis user lacks rights that the service needs: {' '.join(sorted(missing))}. "
            "Add them with ACL SETUSER."
        )
        raise Unavailable("STORE_UNAVAILABLE", message)


async def _missing(connection: Connection, key: str) -> set[str]:
    wanted = _ALWAYS | ({"WAIT": 2} if connection.replicas else {})
    wanted |= {"ASKING": 0} if connection.is_cluster else {}
    conditions = {name: may_call(name, count, "KEYS[1]") for name, count in wanted.items()}
    conditions["EVALSHA"] = "redis.acl_check_cmd('EVALSHA', '', '0')"
    checks = "".join(
        f"if not {allowed} then table.insert(missing, '+{name.lower()}') end\n"
        for name, allowed in conditions.items()
    )
    source = f"#!lua flags=no-writes\nlocal missing = {{}}\n{checks}return missing"
    try:
        missing = {name.decode() for name in await connection.client.eval(source, 1, key)}
    except NoPermissionError as error:
        return {"+eval" if "'eval'" in str(error) else _KEYS}
    if "+publish" in missing:
        # Only a real refusal says whether the command or the channel is at fault.
        try:
            await connection.client.execute_command("PUBLISH", key, "")
        except NoPermissionError as error:
            if "'publish'" not in str(error):
                return missing - {"+publish", "+subscribe"} | {_CHANNELS}
    return missing
