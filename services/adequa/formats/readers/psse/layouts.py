"""Where each version of the RAW format keeps what is read. `Lines.record` explains the notation."""

from dataclasses import dataclass

VERSIONS = range(29, 37)


def _skip(count: int) -> str:
    return " - " * count


def _ratings(count: int) -> str:
    return " ".join(f"RATE{number}=0" for number in range(1, count + 1))


@dataclass(frozen=True)
class Layouts:
    version: int
    # Some programs label a file 34, and write branches and transformers as version 33 has them.
    twelve_ratings: bool

    @property
    def sections(self) -> list[str]:
        version = self.version
        return [
            "bus",
            "load",
            *["fixed shunt"] * (version > 30),
            *["voltage droop"] * (version >= 36),
            "generator",
            *["rating set"] * (version >= 36),
            "branch",
            *["switching device"] * self.twelve_ratings,
            "transformer",
            "area",
            "two-terminal dc",
            "vsc",
            *["switched shunt"] * (version <= 30),
            "impedance correction",
            "multi-terminal dc",
            "multi-section line",
            "zone",
            "inter-area transfer",
            "owner",
            "facts",
            *["switched shunt"] * (version > 30),
            *["gne", "induction machine"] * (version > 30),
            *["load type", "interface", "interface element"] * (version >= 36),
            *["substation"] * (version > 30),
        ]

    def of_lines(self) -> dict[str, str]:
        version = self.version
        modern = self.twelve_ratings
        ratings = _ratings(12 if modern else 3)
        node = "-" * (version >= 35)
        if version <= 30:
            bus = "#I 'NAME= BASKV=0 %IDE=1 GL=0 BL=0 %AREA=1 ZONE=1 VM=1 VA=0"
        else:
            bus = "#I 'NAME= BASKV=0 %IDE=1 %AREA=1 ZONE=1 OWNER=1 VM=1 VA=0" + " NVHI=? NVLO=0.9" * (version >= 33)
        if version >= 35:
            shunt = "#I 'ID=1 %MODSW=1 - %STAT=1 - - - - - - BINIT=0"
            shunt += "".join(f" %S{block}=1 %N{block}=0 B{block}=0" for block in range(1, 9))
        else:
            shunt = f"#I %MODSW=1 {'- %STAT=1' * (version >= 32)} - - - {'-' * (version >= 30)} - BINIT=0"
            shunt += "".join(f" %N{block}=0 B{block}=0" for block in range(1, 9))
        return {
            "bus": bus,
            "load": "#I 'ID=1 %STATUS=1 - - PL=0 QL=0 IP=0 IQ=0 YP=0 YQ=0"
            + " - - %INTRPT=0" * (version >= 33)
            + " DGENP=0 DGENQ=0 %DGENF=0" * (version >= 34),
            "fixed shunt": "#I 'ID=1 %STATUS=1 GL=0 BL=0",
            "switched shunt": shunt,
            "generator": f"#I 'ID=1 PG=0 QG=0 QT=9999 QB=-9999 VS=1 #IREG=0 {node} MBASE=0 - - RT=0 XT=0 - %STAT=1 - "
            f"PT=9999 PB=-9999 {node} {_skip(8)} %WMOD=0 WPF=1",
            "branch": f"#I #J 'CKT=1 R=0 X B=0 {'-' * modern} {ratings} GI=0 BI=0 GJ=0 BJ=0 %ST=1 "
            f"{'%BP=0' * (version >= 36)} {'-' * (version > 30)} LEN=0",
            "rating set": f"'RSETNAM - {_ratings(12)}",
            "device with a rating set": "#I #J 'CKT=1 X=0.0001 'RSETNAM= %STAT=1",
            "voltage droop": "'NAME=",
            "interface": "'NAME=",
            "multi-section line": f"#I #J 'ID=&1 {'-' * (version > 30)} "
            + " ".join(f"#DUM{number}=0" for number in range(1, 10)),
            "switching device": f"#I #J 'CKT=1 X=0.0001 {_ratings(12)} %STAT=1",
            "transformer": f"#I #J #K=0 'CKT=1 %CW=1 %CZ=1 %CM=1 MAG1=0 MAG2=0 - - %STAT=1 {_skip(9)} "
            + "%ZCOD=0" * modern,
            "two windings": "R12=0 X12 SBASE12=0",
            "three windings": "R12=0 X12 SBASE12=0 R23=0 X23 SBASE23=0 R31=0 X31 SBASE31=0 VMSTAR=1 ANSTAR=0",
            "winding": f"WINDV=? NOMV=0 ANG=0 {ratings} %COD=0 - {node} RMA=? RMI=? - - - %TAB=0",
            "last winding": "WINDV=? NOMV=0",
            "two-terminal dc": "'NAME= %MDC=0 RDC SETVL VSCHD - RCOMP=0",
            "converter": "#IP %NB ANMX ANMN - XC EBAS TR=1 TAP=1",
            "vsc": "'NAME= %MDC=1 RDC",
            "vsc converter": "#IBUS %TYPE %MODE=1 DCSET ACSET=1 ALOSS=0 BLOSS=0 MINLOSS=0 SMAX=0 IMAX=0",
            "multi-terminal dc": "'NAME= %NCONV %NDCBS %NDCLN %MDC=0",
            "facts": "'NAME= #I #J=0 %MODE=1",
            "induction machine": f"#I 'ID=1 %STAT=1 {_skip(10)} PSET",
        }
