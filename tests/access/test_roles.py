import json

import pytest

from paredown import Client, ParedownError


def reason_for(action):
    with pytest.raises(ParedownError) as refusal:
        action()
    return refusal.value.reason


def test_a_member_s_session_belongs_to_whoever_created_the_panel(guarded, acme_problem):
    with (
        Client(guarded.address, token="facilitator") as creator,
        Client(guarded.address, token="colleague") as colleague,
    ):
        panel = creator.create_panel(acme_problem, ["a", "b"])
        link, seat = creator.invite(panel), panel.sessions["a"]
        assert reason_for(lambda: colleague.session(seat).answer(1)) == "NOT_CREATOR"
        assert reason_for(lambda: colleague.session(seat).run(lambda _: 1)) == "NOT_CREATOR"
        assert reason_for(lambda: colleague.invite(seat)) == "NOT_CREATOR"
        assert reason_for(lambda: colleague.revoke(link)) == "NOT_CREATOR"
        assert reason_for(lambda: creator.delete(acme_problem)) == "NOT_CREATOR"
        assert creator.session(seat).answer(1).answer_count == 1
        assert creator.start(acme_problem).run(lambda _: 1).best


@pytest.mark.parametrize(
    ("claims", "reason"),
    [
        ({}, None),
        ({"role": "facilitator"}, None),
        ({"role": ["payroll", "viewer", "facilitator"]}, None),
        ({"role": "viewer"}, "ROLE_NEEDED"),
        ({"role": "veiwer"}, "TOKEN_INVALID"),
        ({"role": []}, "TOKEN_INVALID"),
        ({"role": {"admin": True}}, "TOKEN_INVALID"),
        ({"role": "facilitator", "sub": None}, "TOKEN_INVALID"),
    ],
)
def test_a_jwt_s_role_is_in_its_claim(guarded, acme_problem, claims, reason):
    with Client(guarded.address, token=guarded.issuer.token(**claims)) as client:
        if reason:
            assert reason_for(lambda: client.start(acme_problem)) == reason
        else:
            client.delete(client.start(acme_problem))


def test_keygen_writes_a_role_only_if_given_one(paredown, tmp_path):
    paredown("keygen", tmp_path / "keys", "--role", "viewer")
    paredown("keygen", tmp_path / "keys")
    lines = map(json.loads, (tmp_path / "keys").read_text().splitlines())
    assert [line.get("role") for line in lines] == ["viewer", None]
