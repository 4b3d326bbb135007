from symderiv.cli import main

main()
