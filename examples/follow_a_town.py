"""Follow the weather warnings of one municipality, in a plain script with no async."""

import sys

from jmabus.client import watch_state

TOWN = sys.argv[1] if sys.argv[1:] else "1720400"  # Wajima; the demo rains on 3720100
KEY = f"weather/{TOWN}"


def say(line):
    print(line, flush=True)


# With a group, a restart goes on from the last change that was handled.
with watch_state(KEY, group="follow-a-town", on_status=say) as state:
    town = state.in_force.get(KEY)
    names = [warning["name"] for warning in town["warnings"]] if town else []
    say(f"In force: {', '.join(names) or 'nothing'}")

    for change in state:
        if change["key"] != KEY:
            say(f"An unreadable telegram may concern us ({change['change']}): {change['key']}")
        elif change["level"] != change["previous_level"]:
            say(f"{change['hazard']} {change['change']}: {change['level'] or 'nothing'} in force")
