/* Simulates traffic on a ring road by the Nagel-Schreckenberg model, at rising densities. */
#include <stdio.h>

enum { ROAD = 5000, TICKS = 2000, LIMIT = 5, DENSITIES = 8 };
static struct car { int place, speed; } car[ROAD];
static int laps, stops, distance;
static unsigned seed = 2024;

static int draw(int n) {
    seed = seed * 1664525u + 1013904223u;
    return (int)(seed >> 12) % n;
}

static void choose_speed(struct car *c, const struct car *ahead) {
    int gap = ahead->place - c->place - 1;
    if (gap < 0) gap += ROAD;
    int v = c->speed;
    if (v < LIMIT) v++;
    if (v > gap) v = gap;
    if (v > 0 && draw(100) < 25) v--;
    c->speed = v;
}

static void drive(struct car *c) {
    if (c->speed == 0) {
        stops++;
        return;
    }
    distance += c->speed;
    c->place += c->speed;
    if (c->place >= ROAD) {
        c->place -= ROAD;
        laps++;
    }
}

static void trial(int cars) {
    for (int i = 0; i < cars; i++) car[i] = (struct car){i * ROAD / cars, 0};
    laps = stops = distance = 0;
    for (int t = 0; t < TICKS; t++) {
        for (int i = 0; i < cars - 1; i++) choose_speed(&car[i], &car[i + 1]);
        choose_speed(&car[cars - 1], &car[0]);
        for (int i = 0; i < cars; i++) drive(&car[i]);
    }
    printf("%+11d%+11d%+11d%+11d\n", cars, laps, stops, distance);
}

int main(void) {
    for (int d = 1; d <= DENSITIES; d++) trial(d * 200);
}
