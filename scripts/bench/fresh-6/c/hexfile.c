/* Writes a firmware image as an Intel HEX file, then parses the file and verifies every record. */
#include <stdio.h>
#include <stdlib.h>
enum { IMAGE_SIZE = 1200000 };
static unsigned char image[IMAGE_SIZE], loaded[IMAGE_SIZE];
static FILE *hex;
static int check, records, length;
static unsigned seed = 2026;

static int draw(int n) {
    seed = seed * 1664525u + 1013904223u;
    return (seed >> 8) % n;
}

static void fail(const char *why) {
    fprintf(stderr, "%s in record %d\n", why, records);
    exit(1);
}

static void put_byte(int b) { fprintf(hex, "%02X", b); check += b; }

static void put_record(int type, int offset, int n) {
    check = 0;
    putc(':', hex);
    put_byte(n);
    put_byte(offset >> 8 & 255);
    put_byte(offset & 255);
    put_byte(type);
    for (int i = 0; i < n; i++) put_byte(image[offset + i]);
    put_byte(-check & 255);
    putc('\n', hex);
}

static int nibble(void) {
    int c = getc(hex);
    if (c >= '0' && c <= '9') return c - '0';
    if (c < 'A' || c > 'F') fail("bad digit");
    return c - 'A' + 10;
}

static int byte(void) {
    int b = nibble() * 16;
    b += nibble();
    check += b;
    return b;
}

static void load(void) {
    int type;
    do {
        check = 0;
        if (getc(hex) != ':') fail("bad layout");
        int n = byte(), high = byte(), low = byte();
        type = byte();
        if (type == 0 && (length & 0xffff) != high * 256 + low) fail("gap");
        if (length + n > IMAGE_SIZE) fail("too much data");
        while (n--) loaded[length++] = byte();
        byte();
        if (check & 255) fail("bad checksum");
        if (getc(hex) != '\n') fail("bad layout");
        records++;
    } while (type != 1);
}

int main(void) {
    for (int i = 0; i < IMAGE_SIZE; i++) image[i] = draw(256);
    if (!(hex = fopen("hexfile.tmp", "w"))) fail("cannot write");
    for (int offset = 0, n; offset < IMAGE_SIZE; offset += n) {
        n = draw(25) + 8;
        if (n > IMAGE_SIZE - offset) n = IMAGE_SIZE - offset;
        put_record(0, offset, n);
    }
    put_record(1, 0, 0);
    fclose(hex);
    if (!(hex = fopen("hexfile.tmp", "r"))) fail("cannot read");
    load();
    fclose(hex);
    remove("hexfile.tmp");
    unsigned sum = 0;
    for (int i = 0; i < length; i++) sum = sum * 31 + loaded[i];
    printf("%d records, %d bytes, checksum %08x\n", records, length, sum);
}
