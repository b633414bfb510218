import pytest

from apnea_edge.outputs.page import guard
from apnea_edge.outputs.page.guard import Guard
from apnea_edge.outputs.page.line import Refusal
from tools.harness.served import PASSWORD, login


def status(door, password=PASSWORD, address="phone", now=0.0, command=False):
    try:
        door.admit(address, login(password)["Authorization"], command, now)
    except Refusal as refusal:
        return refusal.status
    return 200


def test_wrong_passwords_are_slowed_to_six_a_minute_and_the_wait_tells_nothing():
    door = Guard(PASSWORD)
    assert [status(door, "guess") for _ in range(6)] == [401] * 5 + [429]
    assert (status(door, now=9), status(door, now=10)) == (429, 200)
    answers = [status(door, "guess", now=10 + n / 10) for n in range(6000)]
    assert answers.count(401) == 60


def test_many_addresses_guess_no_faster_and_do_not_lock_out_a_known_phone():
    door = Guard(PASSWORD)
    assert status(door) == 200
    answers = [status(door, "guess", f"stranger {n}", now=n / 10) for n in range(1000)]
    assert answers.count(401) == 20 + 19
    assert status(door, now=99.9) == 200
    assert len(door._visitors) == guard.MAX_ADDRESSES


def test_requests_and_commands_are_limited_for_each_address():
    door = Guard(PASSWORD)
    assert [status(door, command=True) for _ in range(25)].count(200) == 20
    assert [status(door) for _ in range(300)].count(200) == pytest.approx(200 - 25, abs=1)
    assert status(door, address="tablet", command=True) == status(door, now=1) == 200


def test_a_password_may_hold_a_colon_or_an_accent_spelt_either_way():
    assert status(Guard("b\u00e9b\u00e9: dort"), "be\u0301be\u0301: dort") == 200


@pytest.mark.parametrize("header", ["", "Basic", "Basic !", "Basic /w==", "Basic é", "Bearer x"])
def test_a_spoilt_login_is_a_wrong_one(header):
    with pytest.raises(Refusal) as refusal:
        Guard(PASSWORD).admit("phone", header, False, 0)
    assert refusal.value.status == 401
