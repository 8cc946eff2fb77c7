package dev.millrace.schemas.wire;

import dev.millrace.schemas.entity.Entity;
import dev.millrace.schemas.json.Json;

/** The two JSON forms of an entity. */
public enum Dialect {
    /** The Universal Data API: {@code id}, {@code props} and {@code refs}. */
    UDA("id", "token"),
    /** Web of Data: {@code @id}, and flat members with references in angle brackets. */
    WOD("@id", "wod:next-data");

    private final String idMember;
    private final String tokenMember;

    Dialect(String idMember, String tokenMember) {
        this.idMember = idMember;
        this.tokenMember = tokenMember;
    }

    String idMember() {
        return idMember;
    }

    String tokenMember() {
        return tokenMember;
    }

    /** Reads one top-level entity. */
    public Entity read(Json.Obj object, Context context) {
        context.beginEntity();
        return this == UDA ? UdaReader.entity(object, context) : WodReader.entity(object, context);
    }
}
