"""Finding a Java and the jars with which to run Kafka and its tools."""

import os
import re
import shutil
import subprocess
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

from .errors import KafkaUnavailable
from .maven import cached_jars

QUICK_START = ("-XX:TieredStopAtLevel=1", "-XX:+UseSerialGC")
"""JVM options that trade peak speed for a cheaper start. Wrong for measuring latency."""

_OLDEST_JAVA = 17
_LOGGING = Path(__file__).with_name("log4j2.properties")


@dataclass(frozen=True)
class Installation:
    """A Java that is new enough, and a directory of Kafka's jars."""

    java: str
    jars: Path

    def command(
        self, main_class: str, *arguments: str, jvm_options: Sequence[str] = QUICK_START
    ) -> list[str]:
        """The command line for one of Kafka's programs, such as the console consumer."""
        return [
            self.java,
            "-Xmx512m",
            "-XX:-UsePerfData",  # A killed JVM would leave the file behind.
            "-Djava.net.preferIPv4Stack=true",
            f"-Dlog4j2.configurationFile={_LOGGING.as_uri()}",
            *jvm_options,
            "-cp",
            str(self.jars / "*"),
            main_class,
            *arguments,
        ]


def find_kafka(notify: Callable[[str], object] = lambda message: None) -> Installation:
    """Kafka from `KAFKA_HOME` if that is set, else from Maven; or raise `KafkaUnavailable`.

    `notify` is given a line for the user before a download starts.
    """
    java = _find_java()
    home = os.environ.get("KAFKA_HOME")
    return Installation(java, _jars_in(Path(home)) if home else cached_jars(notify))


def _jars_in(home: Path) -> Path:
    jars = home.absolute() / "libs"
    if not any(jars.glob("kafka_2.13-[4-9].*.jar")):
        raise KafkaUnavailable(f"KAFKA_HOME is set, but {jars} holds no Kafka 4 or later")
    return jars


def _find_java() -> str:
    home = os.environ.get("JAVA_HOME")
    java = shutil.which(os.path.abspath(f"{home}/bin/java") if home else "java")
    need = f"Kafka needs Java {_OLDEST_JAVA} or later"
    if java is None:
        lack = f"JAVA_HOME ({home}) has no bin/java" if home else "Java is not installed"
        raise KafkaUnavailable(f"{need}, and {lack}")
    try:
        answer = subprocess.run(
            [java, "-version"], capture_output=True, text=True, errors="replace", timeout=60
        )
    except (OSError, subprocess.TimeoutExpired) as error:
        raise KafkaUnavailable(f"{need}, and {java} does not run: {error}") from error
    version = re.search(r'version "(?:1\.)?(\d+)', answer.stderr)  # Java 8 calls itself 1.8.
    if version is None:
        said = answer.stderr.strip().partition("\n")[0]
        raise KafkaUnavailable(f"{need}, and {java} does not run: {said}")
    if int(version[1]) < _OLDEST_JAVA:
        raise KafkaUnavailable(f"{need}, and {java} is Java {version[1]}")
    return java
