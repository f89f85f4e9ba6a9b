from acbridge.cli import main

raise SystemExit(main())
