/* Writes weather readings to a CSV file, reads it back, and sums them up for each station. */
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { READINGS = 300000, BUCKETS = 4096 };
static const char *towns[] = {"Zürich", "Oslo", "Kraków", "São Paulo", "Reykjavík", "Lima", "Αθήνα", "Perth"};
static struct station { char *name; int count, low, high, total, rain; struct station *next; } station[2000], *bucket[BUCKETS];
static int stations, rejected;
static unsigned seed = 2024;

static int draw(int n) {
    seed = seed * 1664525u + 1013904223u;
    return (int)(seed >> 12) % n;
}

static void write_readings(void) {
    FILE *f = fopen("stations.tmp", "w");
    if (!f) exit(1);
    for (int n = 0; n < READINGS; n++) {
        const char *town = towns[draw(8)];
        int number = draw(250), heat = draw(700) - 250, wet = draw(90);
        if (draw(50) == 0) fprintf(f, "%s-%03d,n/a,%d\n", town, number, wet);
        else fprintf(f, "%s-%03d,%d,%d\n", town, number, heat, wet);
    }
    fclose(f);
}

static struct station *enter(const char *name) {
    unsigned h = 2166136261u;
    for (const char *p = name; *p; p++) h = (h ^ (unsigned char)*p) * 16777619u;
    struct station **head = &bucket[h % BUCKETS], *s;
    for (s = *head; s; s = s->next)
        if (strcmp(s->name, name) == 0) return s;
    s = &station[stations++];
    s->name = strdup(name);
    s->next = *head;
    return *head = s;
}

static bool number_field(int *n) {
    char *field = strtok(NULL, ",\n"), *end;
    if (!field) return false;
    *n = (int)strtol(field, &end, 10);
    return *end == '\0';
}

static void read_readings(void) {
    FILE *f = fopen("stations.tmp", "r");
    if (!f) exit(1);
    char line[256];
    while (fgets(line, sizeof line, f)) {
        char *who = strtok(line, ",\n");
        int heat, wet;
        if (!who || !number_field(&heat) || !number_field(&wet)) {
            rejected++;
            continue;
        }
        struct station *s = enter(who);
        if (s->count == 0 || heat < s->low) s->low = heat;
        if (s->count == 0 || heat > s->high) s->high = heat;
        s->count++;
        s->total += heat;
        s->rain += wet;
    }
    fclose(f);
    remove("stations.tmp");
}

int main(void) {
    write_readings();
    read_readings();
    unsigned sum = 0;
    for (struct station *s = station; s < station + stations; s++) {
        sum = sum * 31 + s->total / s->count;
        sum = sum * 31 + s->low;
        sum = sum * 31 + s->high;
        sum = sum * 31 + s->rain;
    }
    printf("%d stations, %d rejected, checksum %x\n", stations, rejected, sum);
}
