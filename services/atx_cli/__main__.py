from atx_cli.app import main

main()
