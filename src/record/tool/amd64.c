/* What Valgrind's intermediate code does not tell of an amd64 instruction, read from its bytes. */

/* A new temporary, since every operand in a block must be one, or a constant. */
static IRExpr *bind(IRSB *out, IRExpr *value) {
    IRTemp temporary = newIRTemp(out->tyenv, typeOfIRExpr(out->tyenv, value));
    addStmtToIRSB(out, IRStmt_WrTmp(temporary, value));
    return IRExpr_RdTmp(temporary);
}

static IRExpr *add(IRSB *out, IRExpr *left, IRExpr *right) {
    return bind(out, IRExpr_Binop(Iop_Add64, left, right));
}

/* A cache flush that ends a block. `address` is NULL if the instruction is something else. */
typedef struct { IRExpr *address; Action action; Addr next; } Flush;

#if defined(VGA_amd64)

enum { ESCAPE = 0x0f, OPERAND_SIZE = 0x66, FS = 0x64, GS = 0x65, VEX2 = 0xc5, VEX3 = 0xc4, EVEX = 0x62 };

typedef struct { const UChar *opcode; UChar rex, segment; Bool has_operand_size; } Prefixed;

static Prefixed skip_prefixes(Addr instruction) {
    Prefixed found = {(const UChar *)instruction};
    for (;; found.opcode++) {
        UChar byte = *found.opcode;
        if (byte == OPERAND_SIZE) found.has_operand_size = True;
        else if (byte == FS || byte == GS) found.segment = byte;
        else if (byte >> 4 == 4) found.rex = byte;
        else if (byte != 0x2e && byte != 0x3e) return found; /* Those two are padding. */
    }
}

/* movntps and movntpd, movnti, movntq and movntdq, and the masked moves, or their AVX forms. */
static Bool is_streaming(Addr instruction) {
    const UChar *code = skip_prefixes(instruction).opcode;
    UChar opcode = code[0] == ESCAPE                           ? code[1]
                   : code[0] == VEX2                           ? code[2]
                   : code[0] == VEX3 && (code[1] & 0x1f) == 1 ? code[3]
                                                               : 0;
    return opcode == 0x2b || opcode == 0xc3 || opcode == 0xe7 || opcode == 0xf7;
}

static IRExpr *guest_word(IRSB *out, Int offset) { return bind(out, IRExpr_Get(offset, Ity_I64)); }

static IRExpr *guest_register(IRSB *out, UInt number, Bool is_extended) {
    return guest_word(out, offsetof(VexGuestArchState, guest_RAX) + 8 * (number + 8 * is_extended));
}

/* clflush, clflushopt or clwb. Valgrind rounds the first one's address down to 256 bytes and takes
   it for a change of code, and may not know the others. So the operand is decoded here, as in
   Intel's manual, volume 2, section 2.1.5: base + index * scale + displacement. */
static Flush decode_flush(IRSB *out, Addr instruction) {
    Prefixed prefixed = skip_prefixes(instruction);
    const UChar *code = prefixed.opcode;
    if (code[0] != ESCAPE || code[1] != 0xae) return (Flush){NULL};
    UInt mode = code[2] >> 6, operation = code[2] >> 3 & 7, base = code[2] & 7;
    Bool is_clwb = operation == 6 && prefixed.has_operand_size;
    if (mode == 3 || !(operation == 7 || is_clwb)) return (Flush){NULL};
    code += 3;

    IRExpr *address = mkIRExpr_HWord(0);
    Bool has_index_byte = base == 4;
    if (has_index_byte) {
        UInt scale = *code >> 6, index = *code >> 3 & 7;
        Bool is_extended = (prefixed.rex & 2) != 0;
        base = *code++ & 7;
        if (index != 4 || is_extended)
            address = bind(out, IRExpr_Binop(Iop_Shl64, guest_register(out, index, is_extended),
                                             IRExpr_Const(IRConst_U8(scale))));
    }
    Bool has_base = !(mode == 0 && base == 5);
    Long displacement = 0;
    if (mode == 1) displacement = (Char)*code, code += 1;
    else if (mode == 2 || !has_base) displacement = *(const Int *)code, code += 4;
    if (has_base) address = add(out, address, guest_register(out, base, prefixed.rex & 1));
    else if (!has_index_byte) displacement += (Addr)code;
    if (prefixed.segment)
        address = add(out, address, guest_word(out, prefixed.segment == FS
                                                        ? offsetof(VexGuestArchState, guest_FS_CONST)
                                                        : offsetof(VexGuestArchState, guest_GS_CONST)));
    address = add(out, address, mkIRExpr_HWord(displacement));
    return (Flush){address, is_clwb ? FLUSH_AND_KEEP : FLUSH, (Addr)code};
}

static Bool is_avx512(Addr instruction) {
    const UChar *code = skip_prefixes(instruction).opcode;
    /* The instructions on mask registers have AVX's encoding, and opcodes of their own. */
    UChar opcode = code[0] == VEX2 ? code[2] : code[0] == VEX3 && (code[1] & 0x1f) == 1 ? code[3] : 0;
    return code[0] == EVEX || opcode >> 4 == 4 || opcode >> 4 == 9;
}

/* ud2, with which a program means to crash. */
static Bool is_trap(Addr instruction) { return *(const UShort *)instruction == (0x0b << 8 | ESCAPE); }

#else

static Bool is_streaming(Addr instruction) { return False; }
static Flush decode_flush(IRSB *out, Addr instruction) { return (Flush){NULL}; }
static Bool is_avx512(Addr instruction) { return False; }
static Bool is_trap(Addr instruction) { return False; }

#endif
