from pickface_service.cli import main

main()
