package dev.millrace.formats.mapping;

/** Whether the day or the month comes first in a date such as 01/02/2024. */
public enum DateOrder {
    DMY,
    MDY,
    /** Only for years of two digits, as in 24-01-31. */
    YMD
}
