colla_tests(desk_tests colla_server)
