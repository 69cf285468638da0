from flowctl.cli import main

main(prog_name="flowctl")
