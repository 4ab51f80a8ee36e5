#pragma once

enum exit_status {
    EXIT_DONE = 0,
    EXIT_FAULT = 1,     /* a failed expectation, or a fault while running */
    EXIT_BAD_INPUT = 2, /* bad usage or a bad file */
};
