import pytest

from paredown import Client
from tests.support.credentials import Issuer, write_keys
from tests.support.processes import EXAMPLES, Service


@pytest.fixture(scope="package")
def guarded(redis_url, tmp_path_factory):
    """A service that takes API keys and JWTs, and logs all that it can."""
    folder, issuer = tmp_path_factory.mktemp("access"), Issuer()
    roles = {role: {"tenant": "acme", "role": role} for role in ("viewer", "facilitator", "admin")}
    roles["colleague"] = roles["facilitator"]
    keys = write_keys(folder / "keys", acme_key="acme", rival_key="rival", **roles)
    (folder / "jwks").write_text(issuer.jwks())
    flags = (
        "--api-keys",
        keys,
        *Issuer.FLAGS,
        "--jwt-keys",
        folder / "jwks",
        "--log-level",
        "debug",
    )
    with (
        (folder / "log").open("w") as log,
        Service("--redis", redis_url, *flags, log=log, web=True) as service,
    ):
        service.folder, service.issuer = folder, issuer
        yield service


@pytest.fixture(scope="package")
def acme(guarded):
    with Client(guarded.address, token="acme_key") as client:
        yield client


@pytest.fixture(scope="package")
def acme_problem(acme):
    return acme.upload(EXAMPLES / "university.yaml")
