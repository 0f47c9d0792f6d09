from jmabus_cli.main import main

main(prog_name="jmabus")
