"""What the Earthquake element holds that no event repeats, in any type of telegram."""

EXCEPTIONS = {
    "Body/Earthquake/Hypocenter/Area/*Code/@type": "fixed: names the table of the code",
    "Body/Earthquake/Magnitude/@condition": "fixed: restates that the value is NaN",
}
