"""TLS and SASL against a real broker."""

import pytest
import trustme

from jmabus.bus.interface import BusError
from jmabus.bus.kafka import KafkaBus
from jmabus.bus.settings import KafkaSettings
from jmabus.environment import SettingsError
from tests.support.pipeline import STAGES, MemoryPipeline, run_jmabus
from tests.support.secured import PASSWORD, write_identity
from tests.support.telegrams import telegram


def settings_for(secured, mode):
    cert, key = write_identity(secured.authority, secured.directory, "client", password=PASSWORD)
    tls = {"security_protocol": "SSL", "tls_ca": secured.ca}
    login = {"sasl_username": "admin", "sasl_password": PASSWORD}
    scram = {**tls, **login, "security_protocol": "SASL_SSL", "sasl_mechanism": mode}
    listener, settings = {
        "TLS": ("TLS", tls),
        "MTLS": ("MTLS", {**tls, "tls_cert": cert, "tls_key": key, "tls_key_password": PASSWORD}),
        "PLAIN": ("SASL", {**login, "security_protocol": "SASL_PLAINTEXT"}),
    }.get(mode, ("SASLTLS", scram))
    settings["bootstrap"] = secured.addresses[listener]
    return {f"kafka_{name}": value for name, value in settings.items()}


async def refusal(settings):
    bus = KafkaBus(KafkaSettings.load(settings))
    with pytest.raises(BusError) as refused:
        await bus.describe_topics(["any"])
    return str(refused.value)


@pytest.mark.kafka
@pytest.mark.parametrize("mode", ["TLS", "MTLS", "PLAIN", "SCRAM-SHA-256", "SCRAM-SHA-512"])
async def test_a_telegram_crosses_a_secured_cluster(secured, prefix, mode):
    bus = KafkaBus(KafkaSettings.load(settings_for(secured, mode)))
    async with MemoryPipeline(bus, prefix, lanes="urgent") as pipeline:
        await pipeline.start(*STAGES)
        await pipeline.send(telegram(headline=mode))

        assert [event["headline"] for event in await pipeline.events(1)] == [mode]


@pytest.mark.kafka
@pytest.mark.parametrize("mode", ["PLAIN", "SCRAM-SHA-512"])
def test_a_wrong_password_from_a_file_gives_one_line_without_it(secured, tmp_path, mode):
    (tmp_path / "password").write_text("battery-staple\n")
    settings = settings_for(secured, mode)
    del settings["kafka_sasl_password"]

    done = run_jmabus("tail", **settings, kafka_sasl_password_file=tmp_path / "password")

    (line,) = done.stderr.splitlines()
    assert done.returncode == 1
    assert "refused the user name or password" in line
    assert "battery" not in line


@pytest.mark.kafka
async def test_a_wrong_certificate_or_protocol_names_the_setting(secured, tmp_path):
    stranger = trustme.CA()
    stranger.cert_pem.write_to_path(tmp_path / "ca.crt")
    cert, key = write_identity(stranger, tmp_path, "stranger")
    tls, mutual, plain = (settings_for(secured, mode) for mode in ("TLS", "MTLS", "PLAIN"))
    at = {name: {"kafka_bootstrap": address} for name, address in secured.addresses.items()}
    wrong = [
        ("TLS_CA", {**tls, "kafka_tls_ca": tmp_path / "ca.crt"}),
        ("TLS_CERT", {**tls, **at["MTLS"]}),
        ("TLS_CERT", {**mutual, "kafka_tls_cert": cert, "kafka_tls_key": key}),
        ("SASL_MECHANISM", {**plain, "kafka_sasl_mechanism": "SCRAM-SHA-256"}),
        ("SECURITY_PROTOCOL", at["TLS"]),
        ("SECURITY_PROTOCOL", at["SASL"]),
        ("SECURITY_PROTOCOL", {**tls, "kafka_bootstrap": secured.broker.bootstrap}),
        ("SECURITY_PROTOCOL", {**plain, "kafka_bootstrap": secured.broker.bootstrap}),
    ]
    for name, settings in wrong:
        assert f"JMABUS_KAFKA_{name}" in await refusal(settings), settings


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"security_protocol": "SASL_SSL"}, "JMABUS_KAFKA_SASL_USERNAME is not set"),
        ({"sasl_password": "x"}, "JMABUS_KAFKA_SASL_PASSWORD is set, but .* is PLAINTEXT"),
        ({"security_protocol": "SSL", "tls_ca": "/absent"}, "JMABUS_KAFKA_TLS_CA: "),
        ({"security_protocol": "SSL", "tls_ca": __file__}, "JMABUS_KAFKA_TLS_CA: no readable PEM"),
        ({"security_protocol": "SSL", "tls_key": __file__}, "needs JMABUS_KAFKA_TLS_CERT"),
    ],
)
def test_settings_that_cannot_work_are_refused_at_once(settings, message):
    with pytest.raises(SettingsError, match=message):
        KafkaSettings.load({f"kafka_{name}": value for name, value in settings.items()})


def test_an_encrypted_key_without_its_password_is_refused_and_not_prompted_for(tmp_path):
    cert, key = write_identity(trustme.CA(), tmp_path, "client", password=PASSWORD)
    settings = {"kafka_security_protocol": "SSL", "kafka_tls_cert": cert, "kafka_tls_key": key}
    with pytest.raises(SettingsError, match="JMABUS_KAFKA_TLS_KEY_PASSWORD is wrong"):
        KafkaSettings.load(settings)
