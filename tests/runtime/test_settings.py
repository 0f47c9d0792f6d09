import pytest
from pydantic import SecretStr

from jmabus.bus.settings import KafkaSettings, TopicSettings
from jmabus.environment import Settings, SettingsError
from jmabus.runtime.settings import ServiceSettings


class Secretive(Settings):
    token: SecretStr


@pytest.mark.parametrize(
    ("settings", "name", "value"),
    [
        (ServiceSettings, "JMABUS_HTTP_PORT", "eighty"),
        (ServiceSettings, "JMABUS_HTTP_PORT", "70000"),
        (ServiceSettings, "JMABUS_LANES", "urgent,express"),
        (ServiceSettings, "JMABUS_DUPLICATE_WINDOW", "inf"),
        (KafkaSettings, "JMABUS_KAFKA_BOOTSTRAP", "http://kafka:9092"),
        (KafkaSettings, "JMABUS_KAFKA_BOOTSTRAP", "kafka:99999"),
        (TopicSettings, "JMABUS_TOPIC_PREFIX", "no spaces."),
    ],
)
def test_a_wrong_setting_is_named(monkeypatch, settings, name, value):
    monkeypatch.setenv(name, value)
    with pytest.raises(SettingsError, match=f"^{name}: "):
        settings.load()


def test_a_list_may_have_spaces(monkeypatch):
    monkeypatch.setenv("JMABUS_KAFKA_BOOTSTRAP", "a:1, [::1]:2 ,")
    assert KafkaSettings.load().kafka_bootstrap == ["a:1", "[::1]:2"]


def test_a_missing_setting_is_named():
    with pytest.raises(SettingsError, match=r"^JMABUS_TOKEN is not set$"):
        Secretive.load()


def test_a_secret_may_come_from_a_file(monkeypatch, tmp_path):
    (tmp_path / "token").write_text("s3cret\n")
    monkeypatch.setenv("JMABUS_TOKEN_FILE", str(tmp_path / "token"))
    assert Secretive.load().token.get_secret_value() == "s3cret"

    monkeypatch.setenv("JMABUS_TOKEN", "other")
    with pytest.raises(SettingsError, match="not both"):
        Secretive.load()


def test_an_unreadable_secret_file_is_named(monkeypatch, tmp_path):
    monkeypatch.setenv("JMABUS_TOKEN_FILE", str(tmp_path / "absent"))
    with pytest.raises(SettingsError, match=r"JMABUS_TOKEN_FILE: cannot read .*absent"):
        Secretive.load()
