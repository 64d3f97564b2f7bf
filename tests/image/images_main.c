// Makes images outside a test.
//
//   images_main seeds FOLDER MODEL…   starting points for the fuzzer
//   images_main keep FOLDER           the images that every later build must open
//   images_main time MODEL TIME       how long images take, as `name=value` words
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

#include "common/file.h"
#include "common/version.h"
#include "tests/image/image_rig.h"

enum { SEED_STEPS = 3000, SEED_LIMIT_BYTES = 16384 };

static void write_file(const char *folder, const char *name, Buffer contents)
{
    Buffer path = {0};
    buffer_format(&path, "%s/%s", folder, name);
    Error error;
    if (!file_write(path.data, buffer_bytes(&contents), 0666, &error))
        exit((int)error_print(&error)); // NOLINT(concurrency-mt-unsafe): there is one thread.
    buffer_release(&path);
    buffer_release(&contents);
}

static void write_seed(const char *folder, Buffer image)
{
    char name[32];
    snprintf(name, sizeof name, "%016lx", (unsigned long)stream_label(buffer_bytes(&image)));
    if (image.length <= SEED_LIMIT_BYTES)
        write_file(folder, name, image);
    else
        buffer_release(&image);
}

static void seed_moments(const char *folder, const char *path, ImageForm form, size_t gap)
{
    ImageRig *rig = image_rig_from_file(path);
    Simulation *simulation = simulation_new(rig->model, &rig->options);
    for (size_t step = 1; step < SEED_STEPS && image_rig_step(simulation) == SIMULATION_PAUSED;
         step++)
        if (gap ? step % gap == 0 : (step & (step - 1)) == 0 && step >= 4)
            write_seed(folder, image_rig_freeze(simulation, form));
    simulation_destroy(simulation);
    image_rig_destroy(rig);
}

static void freeze_call(Machine *machine, void *image)
{
    Value given = simulation_global_named(machine, bytes_of_string("given"))->value;
    Bytes call = call_freeze(machine, ((Vector *)value_object(given))->items[2], &given, 1);
    buffer_append(image, call.data, call.length);
}

static Buffer frozen_values(bool as_call)
{
    ImageRig *rig = image_rig_from_file(VALUES_PATH);
    Simulation *simulation = image_rig_run_until(rig, 2);
    Buffer image = image_rig_freeze_name(simulation, "given", IMAGE_SELF_CONTAINED);
    if (as_call) {
        buffer_truncate(&image, 0);
        rig->model->main = NULL; // Only an interactive model's calls are self-contained.
        machine_protect(simulation->machine, freeze_call, &image);
    }
    simulation_destroy(simulation);
    image_rig_destroy(rig);
    return image;
}

static void make_seeds(const char *folder, char **models, int count)
{
    seed_moments(folder, EVERYTHING_PATH, IMAGE_FOR_MODEL, 3);
    seed_moments(folder, EVERYTHING_PATH, IMAGE_SELF_CONTAINED, 100);
    write_seed(folder, frozen_values(false));
    write_seed(folder, frozen_values(true));
    for (int i = 0; i < count; i++)
        seed_moments(folder, models[i], IMAGE_SELF_CONTAINED, 0);
}

static void keep(const char *folder)
{
    ImageRig *rig = image_rig_from_file(EVERYTHING_PATH);
    Simulation *simulation = image_rig_run_until(rig, 5);
    char name[32];
    snprintf(name, sizeof name, "format%d.image", IMAGE_FORMAT);
    write_file(folder, name, image_rig_freeze(simulation, IMAGE_SELF_CONTAINED));
    snprintf(name, sizeof name, "format%d_value.image", IMAGE_FORMAT);
    write_file(folder, name, frozen_values(false));
    simulation_destroy(simulation);
    image_rig_destroy(rig);
}

static double processor_seconds(void)
{
    return (double)clock() / CLOCKS_PER_SEC;
}

static void print_reading(void *context, const Reading *reading)
{
    (void)context;
    printf("%.*s%s=%.17g\n", BYTES_FORMAT(reading->subject), reading->suffix, reading->value);
}

static Status time_machine(const char *path, double time)
{
    ImageRig *rig = image_rig_from_file(path);
    Simulation *simulation = image_rig_run_until(rig, time);
    double start = processor_seconds();
    Buffer image = image_rig_freeze(simulation, IMAGE_SELF_CONTAINED);
    printf("freeze_seconds=%g bytes=%zu\n", processor_seconds() - start, image.length);
    simulation_destroy(simulation);

    Error error;
    start = processor_seconds();
    simulation = simulation_thaw(rig->model, &rig->options, buffer_bytes(&image), &error);
    if (!simulation)
        return error_print(&error);
    printf("thaw_seconds=%g\n", processor_seconds() - start);
    image_rig_finish(rig, simulation);
    simulation_readings(simulation, print_reading, NULL);
    simulation_destroy(simulation);
    buffer_release(&image);
    image_rig_destroy(rig);
    return STATUS_DONE;
}

int main(int argc, char **argv)
{
    if (argc == 4 && strcmp(argv[1], "time") == 0)
        return (int)time_machine(argv[2], strtod(argv[3], NULL));
    if (argc >= 3 && strcmp(argv[1], "seeds") == 0) {
        make_seeds(argv[2], argv + 3, argc - 3);
    } else if (argc == 3 && strcmp(argv[1], "keep") == 0) {
        keep(argv[2]);
    } else {
        fputs("usage: images_main seeds FOLDER MODEL… | keep FOLDER | time MODEL TIME\n", stderr);
        return STATUS_USAGE;
    }
    return STATUS_DONE;
}
