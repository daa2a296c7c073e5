/* Twin of readings.ale: reads a table of numbers and writes it in four formats. */
#include <stdio.h>

int rows = 70000;
static unsigned seed = 41;

/* A number from 0 .. n-1; n is at most 65536. */
static int random_below(int n)
{
    seed = seed * 1664525u + 1013904223u;
    return (seed >> 16) * n >> 16;
}

static int mix(int x, int check) { return (check * 31u + x) & 0x3fffffff; }

static void format_row(FILE *out, int n, int station, int heat, int wind)
{
    switch (n % 4) {
    case 0: fprintf(out, "%d,%c,%d,%d\n", n, station, heat, wind); break;
    case 1: fprintf(out, "{\"id\": %d, \"station\": \"%c\", \"heat\": %d}\n", n, station, heat); break;
    case 2: fprintf(out, "<tr><td>%c</td><td>%d °C</td><td>%d%%</td></tr>\n", station, heat, wind / 600); break;
    default: fprintf(out, "%x: %x %x |%c|\n", n, heat, wind, station);
    }
}

int main(void)
{
    int n, station, heat, wind, total = 0, check = 0;
    FILE *in, *out = fopen("readings-a.tmp", "w");
    if (!out) return 1;
    for (n = 0; n < rows; n++) {
        station = random_below(26), heat = random_below(900) - 400, wind = random_below(60000);
        fprintf(out, "%11d %d %d %d\n", n, station, heat, wind);
    }
    fclose(out);
    if (!(in = fopen("readings-a.tmp", "r")) || !(out = fopen("readings-b.tmp", "w"))) return 1;
    while (fscanf(in, "%d%d%d%d", &n, &station, &heat, &wind) == 4)
        total += heat, format_row(out, n, 'A' + station, heat, wind);
    fclose(in), fclose(out);
    if (!(in = fopen("readings-b.tmp", "r"))) return 1;
    for (int c; (c = getc(in)) != EOF; check = mix(c, check))
        if (c >= 0xc0) c = (c & 31) << 6 | (getc(in) & 63);
    fclose(in), remove("readings-a.tmp"), remove("readings-b.tmp");
    printf("heat %d checksum %d\n", total, check);
    return 0;
}
