EXCEPTIONS = {
    "Head/TargetDateTime/@nil": "restates that the element is empty",
    "Body/Comments/*/@codeType": "fixed: there is one table of comment codes",
}
