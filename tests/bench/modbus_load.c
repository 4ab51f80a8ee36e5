/*
 * Reads ten registers over and over on loopback, each connection waiting for its reply before it
 * asks again, and prints the replies a second. Arguments: PORT CLIENTS SECONDS.
 */
#include <arpa/inet.h>
#include <netinet/tcp.h>
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>
#include <unistd.h>

#define MAX_CLIENTS 64
#define REGISTERS 10
#define READ_HOLDING 3

static const uint8_t request[] = {0, 1, 0, 0, 0, 6, 1, READ_HOLDING, 0, 0, 0, REGISTERS};

static double seconds_now(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + (double)now.tv_nsec / 1e9;
}

static void need(int condition, const char *what)
{
    if (condition)
        return;
    perror(what);
    exit(1);
}

int main(int argc, char **argv)
{
    struct sockaddr_in server = {.sin_family = AF_INET,
                                 .sin_port = htons(strtol(argv[1], NULL, 10)),
                                 .sin_addr.s_addr = htonl(INADDR_LOOPBACK)};
    long count = strtol(argv[2], NULL, 10), replies = 0;
    struct pollfd clients[MAX_CLIENTS];
    need(count >= 1 && count <= MAX_CLIENTS, "clients");
    for (int i = 0, on = 1; i < count; i++) {
        clients[i] = (struct pollfd){.fd = socket(AF_INET, SOCK_STREAM, 0), .events = POLLIN};
        setsockopt(clients[i].fd, IPPROTO_TCP, TCP_NODELAY, &on, sizeof on);
        need(connect(clients[i].fd, (struct sockaddr *)&server, sizeof server) == 0, "connect");
        need(write(clients[i].fd, request, sizeof request) > 0, "write");
    }
    double began = seconds_now(), duration = strtod(argv[3], NULL);
    while (seconds_now() - began < duration) {
        need(poll(clients, count, 5000) > 0, "poll");
        for (int i = 0; i < count; i++) {
            uint8_t reply[260];
            if (!clients[i].revents)
                continue;
            ssize_t length = recv(clients[i].fd, reply, sizeof reply, 0);
            need(length == 9 + 2 * REGISTERS && reply[7] == READ_HOLDING, "reply");
            need(send(clients[i].fd, request, sizeof request, 0) > 0, "send");
            replies++;
        }
    }
    printf("%.0f\n", (double)replies / (seconds_now() - began));
    return 0;
}
