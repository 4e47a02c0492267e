from quadsky_db.cli.main import main

main()
