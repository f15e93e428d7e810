hingerot_add_test(loopback_test
  SOURCES loopback_test.cc
  LIBRARIES hingerot::client hingerot_model hingerot_server)

hingerot_add_pytest(balancer_test balancer_test.py)
hingerot_add_pytest(examples_test examples_test.py)
hingerot_add_pytest(formulas_test formulas_test.py)
hingerot_add_pytest(manifests_test manifests_test.py)
hingerot_add_pytest(proto_test proto_test.py)
