colla_tests(log_tests colla_server colla_media)
