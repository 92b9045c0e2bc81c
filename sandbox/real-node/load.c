// A workload that really uses what it is told to. With no ORDERS it only sleeps, as a pod's pause container.
//
//   ORDERS  a file, read twice a second: "millicores MiB requests-per-second ready(0|1) seconds-to-live(0: no end)"
//   BURN    "millicores seconds" to use at the start, before it is ready and follows orders
//   ONCE    if set, it exits after the burn
//   PORT    where it serves /ready and /metrics
#include <netinet/in.h>
#include <poll.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <time.h>
#include <unistd.h>

#define MIB (1L << 20)
#define MAX_MIB 1024
#define TICK_MS 500

struct orders {
  double millicores, mib, requests_per_second;
  int ready;
  double seconds_to_live;
};

static double seconds(clockid_t clock) {
  struct timespec time;
  clock_gettime(clock, &time);
  return time.tv_sec + time.tv_nsec / 1e9;
}

// Process 1 ignores a signal for which it has no handler.
static void quit(int signal) { _exit(0); }

static void read_orders(const char *path, struct orders *orders) {
  FILE *file = fopen(path, "r");
  if (!file) return;
  struct orders next;
  if (fscanf(file, "%lf %lf %lf %d %lf", &next.millicores, &next.mib, &next.requests_per_second, &next.ready,
             &next.seconds_to_live) == 5) *orders = next;
  fclose(file);
}

static void hold_memory(long mib) {
  static char *heap;
  static long held;
  if (!heap) heap = mmap(0, MAX_MIB * MIB, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
  if (mib > held) memset(heap + held * MIB, 1, (mib - held) * MIB);
  if (mib < held) madvise(heap + mib * MIB, (held - mib) * MIB, MADV_DONTNEED);
  held = mib;
}

// The program's other work counts towards the amount. What a CPU limit refuses is dropped, as a server sheds load.
static void use_cpu(double cpu_seconds) {
  static double due;
  double least = seconds(CLOCK_PROCESS_CPUTIME_ID) - 0.005, deadline = seconds(CLOCK_MONOTONIC) + 1;
  due = (due > least ? due : least) + cpu_seconds;
  while (seconds(CLOCK_PROCESS_CPUTIME_ID) < due)
    if (seconds(CLOCK_MONOTONIC) > deadline) due = 0;
}

static int listen_on(int port) {
  struct sockaddr_in address = {.sin_family = AF_INET, .sin_port = htons(port)};
  int server = socket(AF_INET, SOCK_STREAM, 0), on = 1;
  setsockopt(server, SOL_SOCKET, SO_REUSEADDR, &on, sizeof on);
  if (bind(server, (struct sockaddr *)&address, sizeof address) == 0 && listen(server, 64) == 0) return server;
  perror("listen");
  exit(2);
}

static void answer(int server, int ready, double requests) {
  struct pollfd client = {.fd = accept(server, 0, 0), .events = POLLIN};
  char request[2048] = "";
  if (poll(&client, 1, 1000) > 0 && read(client.fd, request, sizeof request) > 0) {
    int refused = !ready && strncmp(request, "GET /ready", 10) == 0;
    dprintf(client.fd,
            "HTTP/1.1 %s\r\nContent-Type: text/plain\r\nConnection: close\r\n\r\n"
            "# TYPE http_requests_total counter\nhttp_requests_total %.0f\n",
            refused ? "503 Service Unavailable" : "200 OK", requests);
  }
  close(client.fd);
}

int main(void) {
  signal(SIGTERM, quit);
  signal(SIGPIPE, SIG_IGN);
  while (!getenv("ORDERS")) pause();

  struct orders orders = {0};
  double burn_seconds = 0, requests = 0, start = seconds(CLOCK_MONOTONIC), last = start;
  if (getenv("BURN")) sscanf(getenv("BURN"), "%lf %lf", &orders.millicores, &burn_seconds);
  struct pollfd server = {.fd = getenv("PORT") ? listen_on(atoi(getenv("PORT"))) : -1, .events = POLLIN};

  for (int wait_ms = 0;;) {
    int called = poll(&server, 1, wait_ms) > 0;
    double now = seconds(CLOCK_MONOTONIC);
    requests += orders.requests_per_second * (now - last);
    if (called) answer(server.fd, orders.ready, requests);
    use_cpu(orders.millicores / 1000 * (now - last));
    last = now;
    wait_ms = seconds(CLOCK_MONOTONIC) - now > TICK_MS / 1000.0 ? 0 : TICK_MS;

    if (now - start < burn_seconds) continue;
    if (getenv("ONCE")) return 0;
    read_orders(getenv("ORDERS"), &orders);
    if (orders.seconds_to_live > 0 && now - start > orders.seconds_to_live) return 1;
    hold_memory(orders.mib);
  }
}
