<experiment format="1" until="3" seed="1">
  <about>A sample of a study, with synthetic data.</about>
  <record name="scaled"/>
  <record name="plot.wet"/>
  <layer name="ground" file="ground.asc" crs="local" scale="land" relief="true"/>
  <map variable="plot.depth" file="depth.asc" at="2"/>
  <calibration output="scaled" score="rmse" max-runs="400"><observed file="gauge.csv" column="flow"/><vary name="factor" over="1..5"/></calibration>
  <page title="A sample" map="plot.depth"><control name="factor" over="1..5" label="Factor"/><click port="plot.spill" label="Spill"/></page>
  <model type="coupled" name="study">
    <output name="scaled"/>
    <parameter name="factor" default="2"/>
    <child name="source" use="general/table-source"><set name="file" value="gauge.csv"/><set name="column" value="rain"/></child>
    <child name="gain" use="derived.xml"><set name="factor" value="factor"/></child>
    <child name="plot"><model type="cells" name="plot"><input name="spill" optional="true"/><output name="wet"/>
      <variable name="depth" layer="ground"/><zone name="low" where="3 > depth"><rule>depth = 3</rule></zone>
      <receive port="spill"><rule>depth += spill</rule></receive><send port="wet" from="depth" summary="sum"/></model></child>
    <ic from="source.output" to="gain.input"/><eoc from="gain.output" to="scaled"/><note x="0" y="-80">A note</note>
  </model>
</experiment>
