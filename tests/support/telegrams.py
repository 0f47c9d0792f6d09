"""Telegrams of our own: the files in `tests/fixtures`, and a builder for one-off cases."""

from pathlib import Path

FIXTURES = Path(__file__).parents[1] / "fixtures"
NAMESPACE = "http://xml.kishou.go.jp/jmaxml1/"


def fixture(name):
    """The bytes of a fixture such as `tsunami/warning`."""
    return (FIXTURES / f"{name}.xml").read_bytes()


def fixture_files():
    return sorted(FIXTURES.glob("*/*.xml"))


def telegram(
    title="津波警報・注意報・予報a",
    body="",
    *,
    sent_at="2030-04-01T03:00:00Z",
    reported_at=None,
    status="通常",
    info_type="発表",
    event_id="20300401115800",
    serial="",
    office="気象庁本庁",
    head_title=None,
    headline="",
    information="",
    head_extra="",
    version="1.0_0",
    body_namespace="seismology1",
):
    """A telegram around `body`, which may use the prefix `jmx_eb`."""
    reported_at = reported_at or sent_at
    return f"""<?xml version="1.0" encoding="UTF-8"?>
<Report xmlns="{NAMESPACE}">
<Control>
  <Title>{title}</Title>
  <DateTime>{sent_at}</DateTime>
  <Status>{status}</Status>
  <EditorialOffice>{office}</EditorialOffice>
  <PublishingOffice>気象庁</PublishingOffice>
</Control>
<Head xmlns="{NAMESPACE}informationBasis1/">
  <Title>{head_title or title}</Title>
  <ReportDateTime>{reported_at}</ReportDateTime>
  <TargetDateTime>{reported_at}</TargetDateTime>{head_extra}
  <EventID>{event_id}</EventID>
  <InfoType>{info_type}</InfoType>
  <Serial>{serial}</Serial>
  <InfoKind>{title}</InfoKind>
  <InfoKindVersion>{version}</InfoKindVersion>
  <Headline><Text>{headline}</Text>{information}</Headline>
</Head>
<Body xmlns="{NAMESPACE}body/{body_namespace}/" xmlns:jmx_eb="{NAMESPACE}elementBasis1/">
{body}
</Body>
</Report>
""".encode()
