hingerot_add_pytest(python_test .)
