colla_tests(fleet_tests colla_server)
