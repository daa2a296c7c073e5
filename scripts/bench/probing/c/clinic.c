/* Twin of clinic.ale: patients who queue for a desk, a doctor and a laboratory. */
#include <limits.h>
#include <stdio.h>

enum { NEVER = INT_MAX, ARRIVAL = 0, DESK, DOCTOR, LAB, ROOM = 4096 };
struct patient { int came, visits; };
struct choice { int weight, value; };
int events = 2000000;
static unsigned seed = 67;
static int now, due[] = {0, NEVER, NEVER, NEVER};
static struct { struct patient ring[ROOM]; unsigned head, tail; } line[4];
static const struct choice service[] = {{50, 4}, {30, 7}, {15, 12}, {5, 25}}, gap[] = {{40, 5}, {40, 12}, {20, 30}},
    needs_lab[] = {{70, 0}, {30, 1}};

/* A number from 0 .. n-1; n is at most 65536. */
static int random_below(int n)
{
    seed = seed * 1664525u + 1013904223u;
    return (seed >> 16) * n >> 16;
}

static int mix(int x, int check) { return (check * 31u + x) & 0x3fffffff; }

static int pick(const struct choice *c)
{
    for (int r = random_below(100); (r -= c->weight) >= 0;) c++;
    return c->value;
}

static void join(int k, struct patient p)
{
    line[k].ring[line[k].tail++ % ROOM] = p;
    if (due[k] == NEVER) due[k] = now + pick(service);
}

static struct patient leave(int k)
{
    struct patient p = line[k].ring[line[k].head++ % ROOM];
    p.visits++;
    due[k] = line[k].head == line[k].tail ? NEVER : now + pick(service);
    return p;
}

int main(void)
{
    int served = 0, check = 0;
    for (int n = 0; n < events; n++) {
        int event = ARRIVAL;
        for (int k = DESK; k <= LAB; k++)
            if (due[k] < due[event]) event = k;
        now = due[event];
        if (event == ARRIVAL) join(DESK, (struct patient){now, 0}), due[ARRIVAL] = now + pick(gap);
        else if (event != DOCTOR) join(DOCTOR, leave(event));
        else {
            struct patient p = leave(DOCTOR);
            if (pick(needs_lab)) join(LAB, p);
            else check = mix(p.visits, mix(now - p.came, mix(++served, check)));
        }
    }
    printf("time %d served %d checksum %d\n", now, served, check);
    return 0;
}
