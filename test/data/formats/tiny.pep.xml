<?xml version="1.0" encoding="UTF-8"?>
<msms_pipeline_analysis>
<msms_run_summary base_name="/runs/tiny" raw_data=".mzML">
<search_summary search_engine="Comet"><aminoacid_modification aminoacid="C" massdiff="57.021464" mass="160.030649" variable="N"/></search_summary>
<spectrum_query spectrum="tiny.11.11.2" start_scan="11" end_scan="11" precursor_neutral_mass="889.4579" assumed_charge="2" index="1"><search_result>
 <search_hit hit_rank="1" peptide="SAMPLEVK" peptide_prev_aa="K" peptide_next_aa="-" protein="PROT_A"><modification_info><mod_aminoacid_mass position="3" mass="147.035385"/></modification_info>
  <search_score name="xcorr" value="3.5"/><search_score name="expect" value="1e-4"/>
 </search_hit>
</search_result></spectrum_query>
<spectrum_query spectrum="tiny.12.12.2" start_scan="12" end_scan="12" precursor_neutral_mass="1083.4655" assumed_charge="2" index="2"><search_result>
 <search_hit hit_rank="1" peptide="GLCDEYTAR" peptide_prev_aa="K" peptide_next_aa="-" protein="PROT_B"><alternative_protein protein="P&amp;&quot;&lt;&#233;&gt;"/>
  <search_score name="xcorr" value="2.5"/><search_score name="expect" value="1e-3"/>
 </search_hit>
</search_result></spectrum_query>
<spectrum_query spectrum="tiny.13.13.3" start_scan="13" end_scan="13" precursor_neutral_mass="1455.7246" assumed_charge="3" index="3"><search_result>
 <search_hit hit_rank="1" peptide="FIDNESTGLAVYK" peptide_prev_aa="K" peptide_next_aa="-" protein="PROT_A">
  <search_score name="xcorr" value="1.5"/><search_score name="expect" value="1e-2"/>
 </search_hit>
</search_result></spectrum_query>
<spectrum_query spectrum="tiny.15.15.2" start_scan="15" end_scan="15" precursor_neutral_mass="1048.5189" assumed_charge="2" index="4"><search_result>
 <search_hit hit_rank="1" peptide="TYEPGVDLR" peptide_prev_aa="K" peptide_next_aa="-" protein="DECOY_PROT_B">
  <search_score name="xcorr" value="0.5"/><search_score name="expect" value="1e-1"/>
 </search_hit>
</search_result></spectrum_query>
</msms_run_summary>
</msms_pipeline_analysis>
