package dev.millrace.formats.input;

/** Is told about the heap that reading a file needs, before it is taken. A hub charges its budget here. It may throw. */
public interface MemoryMeter {
    MemoryMeter NONE = new MemoryMeter() {
        @Override
        public void hold(long bytes) {}

        @Override
        public void use(long bytes) {}

        @Override
        public void record(long bytes, long values) {}
    };

    /** Memory that stays in use until the import ends. */
    void hold(long bytes);

    /** Buffers that replace those of the last such call. */
    void use(long bytes);

    /** The size so far of the record that is being parsed: its text, and its number of values. */
    void record(long bytes, long values);
}
