colla_tests(limits_tests colla_engine)
target_sources(limits_tests PRIVATE ../engine/stage.cpp)
