hingerot_add_pytest(cli_test .)
